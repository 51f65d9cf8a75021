#include "server/cluster/page_transfer.hpp"

#include "core/caching/validation.hpp"
#include "server/log/log.hpp"
#include "server/query/bare_head.hpp"
#include "server/query/stored_pages.hpp"

namespace structcache::server {
namespace {

// A peer waits for it only so long.
constexpr WorkOrder order_of_transfers{.work_class = WorkClass::medium, .is_continuation = true};

Task<std::shared_ptr<const PageFile>> page_file_of(Cluster& cluster,
                                                   const PageTickets::Ticket& ticket) {
  const auto& document = ticket.trail.back();
  if (ticket.parsed.tree) co_return nullptr;
  co_return co_await find_stored_pages(cluster.cache, document.key, ticket.request,
                                       document.version, cluster.reading);
}

core::Shipment pack(Cluster& cluster, const PageTickets::Ticket& ticket, const PageFile* file) {
  if (ticket.parsed.tree) return core::Shipment::of_whole(*ticket.parsed.tree);
  if (file != nullptr && file->size() <= max_shipment_bytes) {
    if (auto bytes = file->read_at(0, file->size())) return {std::move(*bytes)};
  }
  return cluster.engine.ship({ticket.trail.back().key, ticket.trail.back().version});
}

// For a worker. Gives the number of queries that the nodes above are to forget.
std::optional<double> keep_pages(Cluster& cluster, const Documents::Wish& wish,
                                 PageShipment shipment, std::shared_ptr<void> charge) {
  const auto& settings = cluster.settings;
  const auto delivery = core::Delivery::of(
      std::move(shipment.pages),
      std::min<std::uint64_t>(settings.xml.max_size, settings.limits.work_memory / 4));
  if (!delivery) {
    log_warning("the pages from peer " + wish.offered.holder + " cannot be read, and are left out");
    return std::nullopt;
  }
  auto taken = take_trail(cluster, shipment, wish.key, wish.id, wish.asked);
  if (!taken || !taken->variant.matches(wish.request)) return std::nullopt;
  const auto version = std::make_shared<const core::Version>(std::move(*taken));
  const auto cost = std::max(shipment.cost, 1.0);
  cluster.cache.adopt_version(wish.key, wish.request, version);
  const auto& document = delivery->document;
  if (!settings.cache.dir.empty() && !document->has_gaps() &&
      cluster.placement->expect_pages(wish.key, wish.offered.terms.bytes, wish.claim)) {
    cluster.cache.keep_pages(
        wish.key, {version, {.cost = cost}},
        pages_to_store(settings, {.tree = document, .charge = std::move(charge)}));
  }
  return cluster.documents->placer.take({wish.key, version, cost, wish.claim}, *delivery);
}

Task<> tell_those_above(Cluster& cluster, Messenger& messenger, NodeId holder, PagesTaken taken) {
  for (const auto node : cluster.membership.way_to(false).nodes) {
    if (!cluster.membership[node].is_down()) co_await messenger.send(node, taken);
    if (node == holder) break;
  }
}

Task<> fetch_pages(Cluster& cluster, Messenger& messenger, const Documents::Wish& wish) {
  const auto holder = cluster.membership.topology().find(wish.offered.holder);
  // A larger document is not decoded all at once.
  auto charge = cluster.cache.work_memory().take(
      2 * (wish.offered.terms.bytes + std::min(wish.document_bytes, xml::largest_decoded_document)),
      MemoryBudget::Urgency::optional);
  if (!holder || !charge || cluster.membership[*holder].is_down()) co_return;
  const CallForPages call{wish.offered.ticket};
  auto shipment = co_await messenger.send(*holder, call);
  if (!shipment || shipment->pages.empty()) co_return;

  std::optional<double> queries;
  const std::function<void()> keep = [&] {
    queries = keep_pages(cluster, wish, std::move(*shipment),
                         std::make_shared<MemoryBudget::Charge>(std::move(*charge)));
  };
  co_await cluster.workers.run(keep, order_of_transfers);
  if (queries) ++cluster.memory.documents_taken;
  if (queries.value_or(0) == 0) co_return;
  auto telling = tell_those_above(cluster, messenger, *holder, {wish.key.text(), *queries});
  co_await telling;
}

}  // namespace

Task<> fetch_wanted_pages(Cluster& cluster, Messenger& messenger) {
  auto& documents = *cluster.documents;
  documents.tickets.expire(cluster.clock.steady());
  while (const auto wish = documents.first_wish()) {
    try {
      co_await fetch_pages(cluster, messenger, *wish);
    } catch (const std::exception& error) {
      log_warning(std::string("a transfer of pages failed: ") + error.what());
    }
    documents.end_first_wish();
  }
}

Task<PageShipment> answer(Cluster& cluster, CallForPages call) {
  const auto ticket = cluster.documents->tickets.find(call.ticket);
  PageShipment shipment;
  if (!ticket) co_return shipment;
  const auto file = co_await page_file_of(cluster, *ticket);
  const std::function<void()> packing = [&] {
    shipment.pages = pack(cluster, *ticket, file.get());
  };
  co_await cluster.workers.run(packing, order_of_transfers);
  // The mark comes first, so that it stands for no purge that the versions have not been through.
  shipment.purge_mark = cluster.memory.purges.mark();
  shipment.trail = pass_trail(cluster, ticket->trail);
  shipment.cost = ticket->cost;
  if (shipment.trail.empty() || shipment.pages.size() > max_shipment_bytes) shipment = {};
  co_return shipment;
}

VersionTrail pass_trail(Cluster& cluster, std::span<const StoredVersion> trail) {
  VersionTrail passed;
  for (const auto& [key, version] : trail) {
    if (!cluster.cache.is_current(key, version->id)) return {};
    passed.push_back(PassedVersion::of(key, *version, cluster.clock.now()));
  }
  return passed;
}

std::optional<core::Version> take_trail(Cluster& cluster, const PageShipment& shipment,
                                        core::KeyView document, core::VersionId id,
                                        core::TimePoint asked) {
  const std::span trail(shipment.trail);
  if (trail.empty() || trail.back().key != document.text() ||
      shipment.purge_mark != cluster.memory.purges.mark())
    return std::nullopt;
  for (const auto& step : trail.first(trail.size() - 1)) {
    auto redirect = step.read(id, asked);
    if (!redirect || !core::is_redirect(redirect->head.status)) return std::nullopt;
    // Or an answer from the document, which has another digest, would seem to outdate it.
    redirect->digest = 0;
    keep_head(cluster.cache, step.key, std::move(*redirect), redirect_name);
  }
  auto version = trail.back().read(id, asked);
  return version && core::is_document_status(version->head.status) && version->digest != 0
             ? version
             : std::nullopt;
}

}  // namespace structcache::server
