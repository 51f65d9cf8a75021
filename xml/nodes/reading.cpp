#include "xml/nodes/reading.hpp"

#include <bit>
#include <utility>

namespace structcache::xml {

static_assert(rank_count == 8, "a byte of `reach_` has a bit for each rank");

Reading::Reading(const Document& its_document, Budget& its_budget)
    : document(its_document),
      summary(document.summary()),
      directory(document.directory()),
      budget(its_budget),
      drops_runs(document.is_paged()),
      slots_(directory.size()),
      reach_(summary.size()) {
  for (RunId id = 0; id < slots_.size(); ++id) {
    auto& slot = slots_[id];
    if (!drops_runs) slot.loaded = document.decoded_runs()[id].get();
    slot.reading = this;
    slot.reach = reach_.data();
    slot.id = id;
    slot.rank_bit = static_cast<std::uint16_t>(1U << rank_of(id));
  }
}

const Run& Reading::load(RunSlot& slot, std::size_t layers) {
  if (!drops_runs) throw GapReached();
  auto run = document.cache().run(slot.id, layers);
  if (!run) {
    if (!budget.limits().may_load) throw WouldTakeLong();
    // A scan wants the same of each run, and would otherwise decode each twice.
    expect_layers(layers);
    run = document.decode(slot.id, usual_layers_);
    if (!run || run->layers < layers) throw GapReached();
    document.cache().keep(slot.id, run);
    budget.spend(run->size() + run->text.size() / 8);
  }

  release(slot);
  held_bytes_ += run->memory_bytes();
  while (held_bytes_ > budget.limits().max_decoded_bytes && dropped_ < load_order_.size()) {
    release(slots_[load_order_[dropped_++]]);
  }
  if (2 * dropped_ > load_order_.size()) {
    load_order_.erase(load_order_.begin(), load_order_.begin() + static_cast<std::ptrdiff_t>(
                                                                     std::exchange(dropped_, 0)));
  }
  load_order_.push_back(slot.id);
  slot.loaded = run.get();
  slot.held = std::move(run);
  slot.was_loaded = true;
  return *slot.loaded;
}

void Reading::release(RunSlot& slot) {
  if (slot.held) held_bytes_ -= slot.held->memory_bytes();
  slot.held = nullptr;
  slot.loaded = nullptr;
}

ReadSet Reading::read_set() const {
  // How many ranks of a path the uses below it imply, and the subtrees above it.
  struct Implied {
    std::uint8_t from_below = 0;
    std::uint8_t from_above = 0;
  };
  const auto own_ranks = [this](std::size_t id) {
    return static_cast<std::uint8_t>(std::bit_width(reach_[id] & 0xFFU));
  };
  const auto subtree_ranks = [this](std::size_t id) {
    return static_cast<std::uint8_t>(std::bit_width(unsigned{reach_[id]} >> 8));
  };

  std::vector<Implied> implied(summary.size());
  for (auto id = static_cast<PathId>(summary.size() - 1); id > 0; --id) {
    auto& above = implied[summary[id].parent].from_below;
    above = std::max({above, implied[id].from_below, own_ranks(id), subtree_ranks(id)});
  }
  ReadSet found;
  for (PathId id = 0; id < summary.size(); ++id) {
    const auto covered = implied[summary[id].parent].from_above;
    implied[id].from_above = std::max(covered, subtree_ranks(id));
    if (own_ranks(id) > std::max(implied[id].from_above, implied[id].from_below)) {
      found.uses.push_back({id, Use::Aspect::own, static_cast<Rank>(own_ranks(id) - 1)});
    }
    if (subtree_ranks(id) > covered) {
      found.uses.push_back({id, Use::Aspect::subtree, static_cast<Rank>(subtree_ranks(id) - 1)});
    }
  }
  for (const auto& slot : slots_) {
    if (slot.was_loaded) found.runs.push_back(slot.id);
  }
  return found;
}

}  // namespace structcache::xml
