#include "core/engine/page_keeper.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <utility>
#include <vector>

#include "xml/pages/by_run.hpp"

namespace structcache::core {
namespace {

// Each page costs some hundred bytes of bookkeeping.
constexpr double min_page_bytes = 1500;
// What a byte of weight comes to without compression, and with a dictionary.
constexpr double uncompressed_size = 6;
constexpr double size_with_dictionary = 0.6;
// Sizes are guesses, so a first page that is refused is cut again, smaller.
constexpr int max_cuts = 5;

// Where room is short and the pages take this share of it, a byte is worth more time.
constexpr std::size_t noticeable_share = 512;
constexpr int quick_level = 3;
constexpr int thorough_level = 9;

// Bodies and trees soon fill any cache, but they give way to pages.
bool is_short_of_room(const StoreStats& stats) {
  constexpr std::size_t ample_room = 16 << 20;
  return stats.evictions > 0 && stats.bytes - stats.spare_bytes + ample_room > stats.capacity;
}

// Layers grow threefold, so that eviction can take the document back in steps.
std::vector<std::size_t> layer_ends(std::size_t affordable, std::size_t total, double scale) {
  // Weights do not know of texts that echo each other, so two more layers try their luck.
  std::vector<std::size_t> ends = {std::min(4 * affordable, total), std::min(2 * affordable, total),
                                   affordable};
  while (ends.size() < xml::max_demand_layers &&
         static_cast<double>(ends.back()) * scale > 3 * min_page_bytes) {
    ends.push_back(ends.back() / 3);
  }
  std::ranges::reverse(ends);
  return ends;
}

// A page is of no use without those before it in its row, so it must be evicted before them.
class RowChances {
 public:
  double limit(std::string_view name, const PartHandle& part, double chance) {
    const auto size = static_cast<double>(Store::size_of(name, content_of(part)));
    chance = std::min(chance, max_per_byte_ * size);
    max_per_byte_ = 0.99 * chance / size;
    return chance;
  }

 private:
  double max_per_byte_ = 1;
};

double chance_of_page(const xml::Document& document, const Ranking* ranking, xml::RunId run,
                      std::size_t layer) {
  double chance = 0;
  for (const auto& column : document.directory()[run].columns) {
    if (column.layer != layer) continue;
    chance += column.weight * (ranking ? ranking->chance_per_byte(column.path, xml::rank_of(run))
                                       : 1 / static_cast<double>(document.text_bytes() + 1));
  }
  return chance;
}

}  // namespace

class PageKeeper::PromotingPages final : public xml::PageSource {
 public:
  PromotingPages(const PageKeeper& keeper, const Subject& subject, const xml::Document& document)
      : keeper_(keeper),
        subject_(subject),
        document_(document),
        stored_(document, keeper.gatherer(subject)) {}

  std::vector<xml::Page> pages(xml::RunId run, std::size_t layers) const override {
    auto pages = stored_.pages(run, layers);
    const auto in_store = pages.size();
    if (in_store >= std::min(layers, document_.directory()[run].layers)) return pages;
    pages = document_.pages()->pages(run, layers);
    // The more runs a query reads, the less each does for it.
    const auto chance = 1 / static_cast<double>(++runs_fetched_);
    RowChances row;
    for (std::size_t layer = 0; layer < pages.size(); ++layer) {
      const auto name = part_name(run, layer);
      const auto part = std::make_shared<const Part>(Part{pages[layer], document_.head().digest});
      const auto own_chance = row.limit(name, part, chance);
      if (layer >= in_store && !keeper_.offer(subject_, name, {part, own_chance})) break;
    }
    return pages;
  }

 private:
  const PageKeeper& keeper_;
  const Subject& subject_;
  const xml::Document& document_;
  const StoredPages stored_;
  mutable std::atomic<std::size_t> runs_fetched_ = 0;
};

bool PageKeeper::keep_by_demand(const Subject& subject, const xml::Document& whole,
                                const Ranking& ranking, double uses, const xml::ReadSet& read) {
  drop_pages(subject);
  const auto kind = whole.summary().kind_of_document();
  const auto stats = store_.stats();
  const bool is_full = is_short_of_room(stats);
  const auto dictionary = compresses_ ? dictionaries_.of_kind(kind, is_full) : nullptr;
  auto scale = dictionary ? size_with_dictionary : 1;
  if (!compresses_) scale = uncompressed_size;

  const auto total = ranking.total_bytes();
  auto affordable = affordable_bytes(ranking, uses * subject.cost, scale);
  const bool is_room_short = is_full || affordable < total;
  auto level = is_room_short && affordable > stats.capacity / noticeable_share ? thorough_level
                                                                               : quick_level;
  if (!compresses_) level = xml::no_compression;
  const auto dictionary_text = text_of_dictionary(affordable > 0 ? dictionary : nullptr);
  for (int cuts = 0; cuts < max_cuts && affordable > 0; ++cuts, affordable /= 2) {
    const auto cut = ranking.cut_at(layer_ends(affordable, total, scale));
    xml::DemandPages pages(whole, cut.plan, level, dictionary_text);
    const auto kept = offer_row(subject, pages, cut.chances, {{}, ++cuts_, dictionary}, uses);
    if (kept.empty()) continue;
    if (compresses_ && !dictionary) dictionaries_.note_example(kind, subject.key.url(), kept);
    return layers_needed(whole, cut.plan, read.uses) <= kept.size();
  }
  return false;
}

std::vector<PartHandle> PageKeeper::offer_row(const Subject& subject, xml::DemandPages& pages,
                                              std::span<const double> chances, Part part,
                                              double uses) const {
  RowChances row;
  std::vector<PartHandle> kept;
  for (const auto chance : chances) {
    const auto name = first_row_names.at(kept.size());
    part.page = pages.next();
    auto next = std::make_shared<const Part>(part);
    if (!offer(subject, name, {next, row.limit(name, next, chance), uses})) break;
    kept.push_back(std::move(next));
  }
  return kept;
}

bool PageKeeper::keep_by_run(const Subject& subject, const xml::Document& whole,
                             const Ranking* ranking, double uses, const xml::ReadSet& read) {
  drop_pages(subject);
  const auto form = xml::lay_out_by_run(whole);
  const auto head = std::make_shared<const Part>(Part{form.head, form.digest});
  if (!offer(subject, first_row_names.front(), {head, 1, uses})) return false;

  bool has_all_read = true;
  for (xml::RunId run = 0; run < whole.directory().size(); ++run) {
    RowChances row;
    std::size_t layer = 0;
    for (const auto& page : form.pages->pages(run, SIZE_MAX)) {
      const auto name = part_name(run, layer);
      const auto part = std::make_shared<const Part>(Part{page, form.digest});
      const auto chance = row.limit(name, part, chance_of_page(whole, ranking, run, layer++));
      if (offer(subject, name, {part, chance, uses})) continue;
      if (!whole.is_paged() || std::ranges::binary_search(read.runs, run)) has_all_read = false;
      break;
    }
  }
  return has_all_read;
}

std::shared_ptr<const xml::PageSource> PageKeeper::promoting_pages(const Subject& subject,
                                                                   const xml::Document& document) {
  const auto set = document.head().digest;
  const auto head = gatherer(subject)(std::span(first_row_names).first(1));
  if (head.empty() || head.front().as<Part>()->set != set) {
    drop_pages(subject);
    offer(subject, first_row_names.front(),
          {std::make_shared<const Part>(Part{xml::head_page_of(document), set})});
  }
  return std::make_shared<const PromotingPages>(*this, subject, document);
}

Gather PageKeeper::gatherer(const Subject& subject) const {
  return [this, &subject](std::span<const std::string_view> names) {
    return store_.gather(subject.key, subject.version->id, names);
  };
}

bool PageKeeper::offer(const Subject& subject, std::string_view name, const Offer& offer) const {
  return store_.insert(
      subject.key, subject.version, name,
      {content_of(offer.part), subject.cost, Segment::xml, offer.chance, offer.uses});
}

void PageKeeper::drop_pages(const Subject& subject) {
  store_.erase(subject.key, subject.version->id, std::array{tree_name});
  store_.erase_prefixed(subject.key, subject.version->id, part_prefix);
}

// How much of the ranking would earn its place.
std::size_t PageKeeper::affordable_bytes(const Ranking& ranking, double worth_of_chance,
                                         double scale) const {
  const auto earns_place = [&](std::size_t bytes) {
    return store_.would_admit(static_cast<std::size_t>(static_cast<double>(bytes) * scale),
                              worth_of_chance * ranking.chance_per_byte(bytes - 1) / scale);
  };
  auto affordable = ranking.total_bytes();
  while (affordable > 0 && !earns_place(affordable)) affordable = affordable * 3 / 4;
  return affordable;
}

}  // namespace structcache::core
