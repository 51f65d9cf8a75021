#include "server/cluster/page_offers.hpp"

#include "server/cluster/page_transfer.hpp"
#include "server/cluster/visit.hpp"

namespace structcache::server {
namespace {

// By then the neighbours have heard of the keeper.
constexpr Duration time_to_hand_on{250};

std::vector<StoredVersion> trail_of(const Source& source) {
  auto trail = source.redirects;
  trail.push_back({core::CacheKey(source.request.key()), source.obtained.cached.version});
  return trail;
}

}  // namespace

bool PageOffers::may_offer(const Request& query, const Source& source) const {
  return query.visit && cluster_.reads_like(query.visit->annex) && source.can_be_shared();
}

core::Claim PageOffers::claim(const Request& query, const Source& source, bool has_parsed) {
  constexpr std::size_t usual_compression = 4;
  auto& placer = documents_.placer;
  const auto key = source.request.key();
  if (!has_parsed || !may_offer(query, source) || !query.visit->annex.lowest_bid ||
      source.obtained.cached.version->content_size / usual_compression > max_shipment_bytes)
    return placer.claim(key, true);

  const auto& bid = *query.visit->annex.lowest_bid;
  const auto now = cluster_.clock.now();
  if (!bid.is_holder && documents_.handed_on.has(key.text(), now)) return placer.claim(key, false);
  auto& keeper = query.visit->keeper;
  keeper = placer.choose_keeper(key, bid);
  if (!keeper.empty()) documents_.handed_on.remember(key.text(), now + time_to_hand_on);
  return placer.claim(key, keeper.empty());
}

bool PageOffers::make_room_on_disk(const Source& source, const ParsedDocument& parsed,
                                   const core::Claim& claim) {
  return source.obtained.cached.version && claim.share == 1 &&
         cluster_.placement->expect_pages(source.request.key(),
                                          core::Shipment::guess_size(*parsed.tree), claim);
}

void PageOffers::note_evaluated(const Source& source) {
  if (source.obtained.cached.version) documents_.placer.note_answered(source.request.key());
}

void PageOffers::offer_pages(const Request& query, const Source& source,
                             const ParsedDocument& parsed) {
  if (!may_offer(query, source) || (!parsed.tree && !query.visit->annex.may_take_pages)) return;
  const auto& cached = source.obtained.cached;
  auto offer = documents_.placer.offer({source.request.key(), cached.version}, parsed.tree.get());
  if (!offer || offer->bytes > max_shipment_bytes) return;
  offer->keeper = query.visit->keeper;
  const auto expiry = cluster_.clock.steady() + 2 * cluster_.settings.cluster.peer_timeout;
  const auto ticket = documents_.tickets.issue(
      {trail_of(source), source.request.fields, cached.component.cost, parsed, expiry});
  query.visit->reply_annex.pages = {cluster_.settings.node, ticket, std::move(*offer)};
}

std::optional<StoredVersion> PageOffers::stale_pages_of_peer(const Request& query) {
  if (!query.visit || !query.visit->annex.stale_pages) return std::nullopt;
  const auto& passed = *query.visit->annex.stale_pages;
  auto version = passed.read(0, cluster_.clock.now());
  if (!version || version->digest == 0) return std::nullopt;
  return StoredVersion{core::CacheKey(passed.key),
                       std::make_shared<const core::Version>(std::move(*version))};
}

std::string PageOffers::confirmation_of(const Source& source) {
  return encode(
      PageShipment{pass_trail(cluster_, trail_of(source)), cluster_.memory.purges.mark()});
}

bool PageOffers::take_confirmation(std::string_view content, const StoredVersion& stale,
                                   core::VersionId id, core::TimePoint asked) {
  const auto confirmation = decode<PageShipment>(content);
  auto version =
      confirmation ? take_trail(cluster_, *confirmation, stale.key, id, asked) : std::nullopt;
  if (!version || version->digest != stale.version->digest) return false;
  version->id = stale.version->id;
  cluster_.cache.refresh(stale.key, std::make_shared<const core::Version>(std::move(*version)));
  return true;
}

}  // namespace structcache::server
