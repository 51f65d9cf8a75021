#include "server/cluster/purge_log.hpp"

#include <xxhash.h>

namespace structcache::server {
namespace {

constexpr std::size_t max_purge_authors = 4096;
constexpr std::size_t max_purge_text_bytes = 1 << 20;
constexpr std::size_t max_purges_in_note = 4;

}  // namespace

PurgeEntry PurgeLog::record(const core::Purge& purge, const Apply& apply) {
  const std::scoped_lock lock(mutex_);
  if (is_forgotten(author_)) author_ += latest_.rbegin()->first;
  PurgeEntry entry{{author_, latest_of(author_) + 1}, purge};
  enter(entry, apply);
  return entry;
}

void PurgeLog::learn(const PurgeEntry& entry, const Apply& apply) {
  const std::scoped_lock lock(mutex_);
  enter(entry, apply);
}

void PurgeLog::learn(const PurgeNews& news, const Apply& apply) {
  if (!news.entries) return;
  const std::scoped_lock lock(mutex_);
  bool has_missed_some = false;
  const auto skip_to = [&](PurgeId id) {
    if (id.sequence <= latest_of(id.author) || is_forgotten(id.author)) return;
    has_missed_some = true;
    // What is kept of an author has no gaps, or the next node to ask could not tell.
    std::erase_if(entries_, [&](const auto& entry) {
      text_bytes_ -= entry.id.author == id.author ? entry.purge.text.size() : 0;
      return entry.id.author == id.author;
    });
    advance(id);
  };
  for (const auto& entry : *news.entries) {
    if (entry.id.sequence == 0) continue;
    skip_to({entry.id.author, entry.id.sequence - 1});
    enter(entry, apply);
  }
  for (const auto id : news.latest) skip_to(id);
  if (has_missed_some) apply({"", true});
}

PurgeNews PurgeLog::opening() const {
  const std::scoped_lock lock(mutex_);
  return {all_latest()};
}

PurgeNews PurgeLog::news_for(const std::vector<PurgeId>& theirs) const {
  std::map<std::uint64_t, std::uint64_t> known;
  for (const auto id : theirs) known[id.author] = id.sequence;
  const std::scoped_lock lock(mutex_);
  PurgeNews news{all_latest(), std::vector<PurgeEntry>()};
  for (const auto& entry : entries_) {
    if (entry.id.sequence > known[entry.id.author]) news.entries->push_back(entry);
  }
  return news;
}

std::uint64_t PurgeLog::mark() const {
  const auto bytes = encode(opening());
  return XXH3_64bits(bytes.data(), bytes.size());
}

bool PurgeLog::knows(PurgeId id) const {
  const std::scoped_lock lock(mutex_);
  return id.sequence <= latest_of(id.author) || is_forgotten(id.author);
}

std::vector<PurgeId> PurgeLog::purges_of(std::string_view url) const {
  std::vector<PurgeId> ids;
  const std::scoped_lock lock(mutex_);
  for (auto entry = entries_.rbegin(); entry != entries_.rend() && ids.size() < max_purges_in_note;
       ++entry) {
    const auto& [text, is_prefix] = entry->purge;
    if (is_prefix ? url.starts_with(text) : url == text) ids.push_back(entry->id);
  }
  return ids;
}

std::uint64_t PurgeLog::latest_of(std::uint64_t author) const {
  const auto found = latest_.find(author);
  return found == latest_.end() ? 0 : found->second;
}

std::vector<PurgeId> PurgeLog::all_latest() const {
  std::vector<PurgeId> ids;
  ids.reserve(latest_.size());
  for (const auto& [author, sequence] : latest_) ids.push_back({author, sequence});
  return ids;
}

bool PurgeLog::is_forgotten(std::uint64_t author) const {
  return latest_.size() == max_purge_authors && author < latest_.begin()->first;
}

// One that comes out of turn is applied, and is entered when it comes again with those before it.
void PurgeLog::enter(const PurgeEntry& entry, const Apply& apply) {
  const auto latest = latest_of(entry.id.author);
  if (entry.id.sequence <= latest) return;
  apply(entry.purge);
  if (entry.id.sequence != latest + 1) return;

  advance(entry.id);
  entries_.push_back(entry);
  text_bytes_ += entry.purge.text.size();
  while (entries_.size() > max_entries_ || text_bytes_ > max_purge_text_bytes) {
    text_bytes_ -= entries_.front().purge.text.size();
    entries_.pop_front();
  }
}

void PurgeLog::advance(PurgeId id) {
  latest_[id.author] = id.sequence;
  if (latest_.size() > max_purge_authors) latest_.erase(latest_.begin());
}

}  // namespace structcache::server
