#pragma once

#include <chrono>
#include <cstddef>
#include <deque>
#include <mutex>
#include <string>
#include <vector>

namespace structcache::e2e::soak {

using Clock = std::chrono::steady_clock;

struct Question {
  std::string xpath;
  std::string answer;  // as plain text
};

// An object or XML document that changes. Each version's content follows from the two numbers, so
// any reply can be checked without keeping what the origin sent.
class Resource {
 public:
  explicit Resource(std::size_t number) : number_(number) {}

  // Ten resources share a folder, which a purge may name as its prefix.
  static constexpr std::size_t per_folder = 10;
  std::string folder() const;
  std::string path() const;
  static std::size_t number_in(const std::string& path);

  bool is_document() const { return number_ % 3 == 0; }
  std::string cache_control() const;
  std::string tag(std::size_t version) const;
  std::string content(std::size_t version) const;
  // One of many queries on a document. Its answer starts with the version.
  Question question(std::size_t choice, std::size_t version) const;

  std::size_t version() const;
  void change();
  // To be called once a purge is done, with the version from before it was sent.
  void note_purge(std::size_t version);
  // The oldest version that a request sent from now on may get.
  std::size_t oldest_allowed() const;

 private:
  enum class Lifetime { hour, second, revalidated, not_stored };
  Lifetime lifetime() const;
  std::string stamp(std::size_t version, std::size_t place) const;

  std::size_t number_;
  mutable std::mutex mutex_;
  std::vector<Clock::time_point> changes_;  // when each version gave way to the next
  std::size_t purged_below_ = 0;
};

using Resources = std::deque<Resource>;

}  // namespace structcache::e2e::soak
