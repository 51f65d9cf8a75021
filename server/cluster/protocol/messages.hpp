#pragma once

#include "core/placement/policies/epoch_plan.hpp"
#include "core/placement/policies/policy.hpp"
#include "server/cluster/protocol/notes.hpp"
#include "server/cluster/protocol/status.hpp"

namespace structcache::server {

// What nodes tell each other apart from requests for content. Each message is a POST to its `path`,
// and is answered by its `Response`.
//
// One that has come since the first release declares the `feature` that a peer must have announced,
// and it and its response are open records. One that moves cached content, in either direction,
// declares `carries_content`.

template <typename Message>
concept CarriesContent = Message::carries_content;

constexpr std::string_view message_folder = "/.structcache/";
constexpr std::size_t max_message_bytes = 8 << 20;

auto members(Is<NodeTraffic> auto& traffic) {
  return std::tie(traffic.requests, traffic.hits, traffic.client_bytes, traffic.upstream_bytes,
                  traffic.cache_bytes);
}

// The response to a message that asks nothing.
struct Receipt {
  static constexpr bool is_open = true;
};
auto members(Is<Receipt> auto& /*receipt*/) {
  return std::tie();
}

struct Pong {
  std::uint64_t purge_mark = 0;
  double link_cost = 1;
  NodeTraffic traffic;
};
auto members(Is<Pong> auto& pong) {
  return std::tie(pong.purge_mark, pong.link_cost, pong.traffic);
}

struct Ping {
  using Response = Pong;
  static constexpr std::string_view path = "ping";
};
auto members(Is<Ping> auto& /*ping*/) {
  return std::tie();
}

struct PurgeEntry {
  PurgeId id;
  core::Purge purge;
};
auto members(Is<PurgeEntry> auto& entry) {
  return std::tie(entry.id, entry.purge);
}

// A purge that has just been made. The response is the number of entries that it took.
struct PurgeNotice {
  using Response = std::uint64_t;
  static constexpr std::string_view path = "purge";

  PurgeEntry entry;
};
auto members(Is<PurgeNotice> auto& notice) {
  return std::tie(notice.entry);
}

struct PurgeNews {
  using Response = PurgeNews;
  static constexpr std::string_view path = "purges";

  std::vector<PurgeId> latest;  // of each author
  // All that the sender still has of what the receiver lacks; none before it knows what that is.
  std::optional<std::vector<PurgeEntry>> entries;
};
auto members(Is<PurgeNews> auto& news) {
  return std::tie(news.latest, news.entries);
}

struct DemandReport {
  core::placement::Summary summary;
  double link_cost = 1;
};
auto members(Is<DemandReport> auto& report) {
  return std::tie(report.summary, report.link_cost);
}

struct CallForReport {
  using Response = DemandReport;
  static constexpr std::string_view path = "report";
};
auto members(Is<CallForReport> auto& /*call*/) {
  return std::tie();
}

// See Assignment::Gift.
struct Gift {
  core::ObjectKey object = 0;
  std::string to;
};
auto members(Is<Gift> auto& gift) {
  return std::tie(gift.object, gift.to);
}

struct Instructions {
  using Response = bool;
  static constexpr std::string_view path = "plan";

  core::placement::Orders orders;
  std::vector<Gift> gifts;
};
auto members(Is<Instructions> auto& instructions) {
  return std::tie(instructions.orders, instructions.gifts);
}

using core::placement::Vacancy;

struct CacheDigest {
  std::string filter;  // see bloom.hpp
  Vacancy vacancy;
  double link_cost = 1;
};
auto members(Is<CacheDigest> auto& digest) {
  return std::tie(digest.filter, digest.vacancy, digest.link_cost);
}

struct CallForDigest {
  using Response = CacheDigest;
  static constexpr std::string_view path = "digest";
};
auto members(Is<CallForDigest> auto& /*call*/) {
  return std::tie();
}

struct DigestNews {
  static constexpr bool is_open = true;

  std::uint64_t sequence = 0;         // of the last update
  std::optional<CacheDigest> digest;  // unless the caller has that
};
auto members(Is<DigestNews> auto& news) {
  return std::tie(news.sequence, news.digest);
}

struct CallForDigestNews {
  using Response = DigestNews;
  static constexpr std::string_view path = "digest-news";
  static constexpr Feature feature = Feature::digest_updates;
  static constexpr bool is_open = true;

  std::uint64_t sequence = 0;
};
auto members(Is<CallForDigestNews> auto& call) {
  return std::tie(call.sequence);
}

// What has changed since the update before.
struct DigestUpdate {
  using Response = Receipt;
  static constexpr std::string_view path = "update";
  static constexpr Feature feature = Feature::digest_updates;
  static constexpr bool is_open = true;

  std::uint64_t sequence = 0;
  std::vector<core::ObjectKey> added;
  std::vector<core::ObjectKey> removed;
  Vacancy vacancy;
};
auto members(Is<DigestUpdate> auto& update) {
  return std::tie(update.sequence, update.added, update.removed, update.vacancy);
}

// An entry, for the receiver to keep.
struct Offer {
  using Response = Vacancy;
  static constexpr std::string_view path = "offer";
  static constexpr bool carries_content = true;
  static constexpr std::size_t max_body = core::placement::max_gift_bytes;

  std::string key;
  std::string version;  // see core/store/record.hpp
  std::string body;
  std::uint64_t purge_mark = 0;
  double miss_cost = 1;
  std::uint64_t last_use = 0;
  std::optional<std::uint64_t> group;  // from which what it displaces is offered in turn
};
auto members(Is<Offer> auto& offer) {
  return std::tie(offer.key, offer.version, offer.body, offer.purge_mark, offer.miss_cost,
                  offer.last_use, offer.group);
}

}  // namespace structcache::server
