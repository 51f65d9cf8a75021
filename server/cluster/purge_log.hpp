#pragma once

#include <deque>
#include <functional>
#include <map>
#include <mutex>

#include "server/cluster/protocol/messages.hpp"

namespace structcache::server {

// The purges that this node knows of, so that a node that was away can catch up. Only the latest
// are kept; a node that has missed an older one purges everything. Safe to use from any thread.
class PurgeLog {
 public:
  // Drops the entries. It is called under the log's lock, so a mark is never behind the cache.
  using Apply = std::function<void(const core::Purge&)>;

  // `author` is unique to this run of this node, and greater for later runs.
  explicit PurgeLog(std::uint64_t author, std::size_t max_entries = 4096)
      : author_(author), max_entries_(max_entries) {}

  // For a purge that is made at this node.
  PurgeEntry record(const core::Purge& purge, const Apply& apply);
  void learn(const PurgeEntry& entry, const Apply& apply);
  void learn(const PurgeNews& news, const Apply& apply);

  // Without entries.
  PurgeNews opening() const;
  PurgeNews news_for(const std::vector<PurgeId>& theirs) const;

  // Equal on two nodes that know of the same purges.
  std::uint64_t mark() const;
  bool knows(PurgeId id) const;
  // The last few that cover the URL.
  std::vector<PurgeId> purges_of(std::string_view url) const;

 private:
  std::uint64_t latest_of(std::uint64_t author) const;
  std::vector<PurgeId> all_latest() const;
  // Whether it is so old that it has made way for others.
  bool is_forgotten(std::uint64_t author) const;
  void enter(const PurgeEntry& entry, const Apply& apply);
  void advance(PurgeId id);

  mutable std::mutex mutex_;
  std::uint64_t author_;
  const std::size_t max_entries_;
  std::map<std::uint64_t, std::uint64_t> latest_;  // sequence by author
  std::deque<PurgeEntry> entries_;
  std::size_t text_bytes_ = 0;
};

}  // namespace structcache::server
