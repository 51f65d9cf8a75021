#pragma once

#include <atomic>
#include <optional>
#include <random>

#include "tests/e2e/soak/resource.hpp"
#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e::soak {

// What all users together have seen.
struct Tally {
  std::atomic<std::size_t> objects = 0;  // right replies, as are the answers
  std::atomic<std::size_t> answers = 0;
  std::atomic<std::size_t> failures = 0;  // replies that were an error, or visibly cut short
  std::atomic<std::size_t> changes = 0;
  std::atomic<std::size_t> purges = 0;
};

// Reads, queries, changes and purges resources at random, and fails the test on a wrong reply.
class User {
 public:
  User(const Proxy& proxy, std::string origin_url, Resources& resources, Tally& tally,
       unsigned seed);

  void act();

 private:
  std::size_t pick();
  Message exchange(const std::string& method, const std::string& target, const Headers& headers);
  bool has_failed(const Message& reply);

  void read(const Resource& resource);
  void query(const Resource& resource);
  void walk_away(const Resource& resource);
  void purge(Resource& resource);
  void purge_folder(std::size_t member);
  void purge_as_admin(const std::string& kind, const std::string& path);

  const Proxy& proxy_;
  std::string origin_url_;
  Resources& resources_;
  Tally& tally_;
  std::mt19937 random_;
  std::optional<Socket> connection_;
};

}  // namespace structcache::e2e::soak
