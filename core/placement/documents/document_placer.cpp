#include "core/placement/documents/document_placer.hpp"

#include <algorithm>
#include <tuple>

#include <xxhash.h>

#include "core/engine/parts.hpp"

namespace structcache::core::placement {
namespace {

// What a request and the head of its reply cost a link, beside the answer.
constexpr double bytes_per_exchange = 2048;
// A document that has been passed on so often is not seldom asked, however large its pages are.
constexpr double often_asked = 64;
// With fewer queries, nodes disagree on what is hot, and the node above must keep it all the same.
constexpr double surely_hot = 7.5;
// Among siblings a second copy saves little.
constexpr double worth_a_second_copy = 16;
// Counts fade, so two queries come to a little less than 2.
constexpr double more_than_once = 1.25;
// For a copy that saves next to nothing.
constexpr double least_share = 1e-3;
constexpr std::size_t usual_pages_bytes = 16 << 10;

std::uint64_t hash_of(std::string_view text, std::uint64_t seed) {
  return XXH3_64bits_withSeed(text.data(), text.size(), seed);
}

}  // namespace

DocumentPlacer::DocumentPlacer(Options options, Store& store, Engine& engine)
    : options_(std::move(options)), store_(store), engine_(engine) {}

bool DocumentPlacer::holds(KeyView document) const {
  return store_.has(document, first_row_names.front()) ||
         (options_.disk != nullptr && options_.disk->holds_pages(document));
}

std::string DocumentPlacer::choose_keeper(KeyView document, const RoomBid& below) {
  if (count(document, Count::queries) + 1 < more_than_once && !below.is_holder) return "";
  auto lowest = bid(document, below).node;
  return lowest == options_.node ? "" : lowest;
}

Claim DocumentPlacer::claim(KeyView document, bool is_keeper) {
  return {count(document, Count::queries) + 1, is_keeper ? 1 : least_share,
          !uses_siblings(options_.mode)};
}

void DocumentPlacer::note_answered(KeyView document) {
  add(document, Count::queries, 1);
  if (options_.disk != nullptr) options_.disk->count_query(document);
}

std::optional<PagesOffer> DocumentPlacer::offer(const Subject& subject,
                                                const xml::Document* parsed) {
  if (!engine_.keeps_pages()) return std::nullopt;
  const bool is_on_disk = options_.disk != nullptr && options_.disk->holds_pages(subject.key);
  const auto held = is_on_disk ? Holding::by_run(*subject.version) : engine_.holding(subject);
  PagesOffer offer{.queries = count(subject.key, Count::queries)};
  if (parsed != nullptr) {
    offer.bytes = Shipment::guess_size(*parsed);
    offer.is_whole = true;
    offer.is_kept = held.bytes > 0;
    offer.unkept = std::max(0.0, 1 - held.chance);
  } else {
    offer.bytes = held.bytes;
    offer.chance = held.chance;
    offer.is_whole = held.is_paged;
  }
  return offer.bytes > 0 ? std::optional(std::move(offer)) : std::nullopt;
}

RoomBid DocumentPlacer::bid(KeyView document, const std::optional<RoomBid>& below) {
  auto price =
      store_.price_of_room(usual_pages_bytes) * usual_pages_bytes /
      worth_of_query(miss_cost(options_.cost_model, {usual_pages_bytes}), usual_pages_bytes);
  if (options_.disk != nullptr) price = std::min(price, options_.disk->price(usual_pages_bytes));
  RoomBid own{options_.node, holds(document), price};
  // Lots share the documents out among nodes that have room.
  const auto rank = [&](const RoomBid& bid) {
    return std::tuple(!bid.is_holder, bid.price, hash_of(document.text(), hash_of(bid.node, 0)));
  };
  return below && rank(*below) < rank(own) ? *below : own;
}

bool DocumentPlacer::may_take(KeyView document) {
  return count(document, Count::passed) + 1 >=
         (uses_siblings(options_.mode) ? worth_a_second_copy : surely_hot);
}

std::optional<Claim> DocumentPlacer::note_passed(KeyView document, const Reply& reply) {
  note_answered(document);
  auto* offer = reply.offer;
  const auto missed =
      offer != nullptr ? offer->unkept * static_cast<double>(reply.document_bytes) : 0;
  const Passed passed{
      add(document, Count::passed, 1),
      add(document, Count::passed_cost,
          1 + (static_cast<double>(reply.answer_bytes) + missed) / bytes_per_exchange)};
  if (offer == nullptr || !engine_.keeps_pages() || (reply.has_pages && !offer->is_whole))
    return std::nullopt;
  const bool is_keeper = offer->keeper == options_.node;
  if (!is_keeper && !is_worth_transfer(reply, passed)) return std::nullopt;

  const bool has_siblings = uses_siblings(options_.mode);
  const auto queries = std::max(count(document, Count::queries), 1.0);
  const Claim claim{is_keeper ? std::max(queries, offer->queries) : queries,
                    has_siblings && !is_keeper ? std::clamp(reply.share, least_share, 1.0) : 1,
                    !has_siblings};
  // What it holds already has answered all but the queries that it has passed on.
  if (!earns_room(reply, reply.has_pages && !has_siblings ? Claim{passed.queries} : claim))
    return std::nullopt;
  if (is_keeper) scale(document, claim.uses / queries);
  // Whatever comes of this transfer, the next must be paid for anew.
  reset(document, Count::passed_cost);
  offer->is_kept = true;
  return claim;
}

bool DocumentPlacer::is_worth_transfer(const Reply& reply, Passed passed) const {
  const auto& offer = *reply.offer;
  // The transfer is an exchange too, and takes another to tell of.
  if (passed.cost < 2 + static_cast<double>(offer.bytes) / bytes_per_exchange &&
      passed.queries < often_asked)
    return false;
  if (options_.mode == Mode::leave_copy_down && !reply.is_from_next_node) return false;
  if (uses_siblings(options_.mode))
    return offer.unkept == 0 && passed.queries >= worth_a_second_copy;
  if (offer.is_kept && (!reply.has_pages || offer.unkept == 0)) return passed.queries >= surely_hot;
  return std::max(passed.queries, offer.queries) >= more_than_once;
}

bool DocumentPlacer::earns_room(const Reply& reply, const Claim& claim) {
  const auto& offer = *reply.offer;
  if (options_.disk != nullptr && claim.uses * claim.share >= options_.disk->price(offer.bytes))
    return true;
  const auto bytes =
      std::min(static_cast<double>(offer.bytes) * (offer.is_whole ? kept_share_.load() : 1),
               static_cast<double>(store_.stats().capacity) / 2);
  const auto worth =
      (claim.uses - first_use_discount) * claim.share * offer.chance *
      worth_of_query(miss_cost(options_.cost_model, {reply.document_bytes}), reply.document_bytes);
  return bytes >= 1 && worth >= bytes * store_.price_of_room(static_cast<std::size_t>(bytes));
}

Claim DocumentPlacer::claim_answer(KeyView answer, double share) {
  return {add(answer, Count::queries, 1) - first_use_discount, std::clamp(share, least_share, 1.0)};
}

std::optional<double> DocumentPlacer::take(const Subject& subject, const Delivery& delivery) {
  engine_.adopt(subject, delivery);
  const auto held = engine_.holding(subject);
  if (held.bytes > 0 && delivery.row.empty() && !held.is_paged) {
    const auto share = static_cast<double>(held.bytes) /
                       static_cast<double>(Shipment::guess_size(*delivery.document));
    kept_share_ = 0.9 * kept_share_ + 0.1 * std::min(share, 1.0);
  }
  if (!holds(subject.key)) return std::nullopt;
  const auto passed = reset(subject.key, Count::passed);
  const bool others_keep_theirs = options_.mode == Mode::everywhere || uses_siblings(options_.mode);
  // The queries that its pages cannot answer will still come, and they are the ones that need most.
  const auto chance =
      options_.disk != nullptr && options_.disk->holds_pages(subject.key) ? 1 : held.chance;
  return others_keep_theirs ? 0 : passed * std::min(chance * chance, 1.0);
}

void DocumentPlacer::give_up(KeyView document, double queries) {
  const auto before = count(document, Count::queries);
  if (before <= 0) return;
  const auto factor = std::max(1 - queries / before, least_share);
  scale(document, factor);
  store_.discount(document, factor);
}

void DocumentPlacer::scale(KeyView document, double factor) {
  add(document, Count::queries, count(document, Count::queries) * (factor - 1));
  if (options_.disk != nullptr) options_.disk->scale_queries(document, factor);
}

double DocumentPlacer::add(KeyView key, Count count, double amount) {
  constexpr std::size_t budget_per_counted_byte = 32;
  const std::scoped_lock lock(mutex_);
  if (!counts_) {
    counts_.emplace(std::clamp<std::size_t>(store_.stats().capacity / budget_per_counted_byte,
                                            options_.disk != nullptr ? 1 << 20 : 32 << 10,
                                            4 << 20));
  }
  counts_->advance_to(store_.age());
  return counts_->add(hash_of(key.text(), static_cast<std::uint64_t>(count)), amount);
}

double DocumentPlacer::count(KeyView key, Count count) {
  const std::scoped_lock lock(mutex_);
  return counts_ ? counts_->count(hash_of(key.text(), static_cast<std::uint64_t>(count))) : 0;
}

double DocumentPlacer::reset(KeyView key, Count count) {
  const auto before = this->count(key, count);
  add(key, count, -before);
  return before;
}

}  // namespace structcache::core::placement
