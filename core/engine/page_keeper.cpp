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

// A coarse cut still makes no page larger than this share of the cache.
constexpr double stretches_per_cache = 8;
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

// Offers the store the pages of one row, in order.
class PageKeeper::Row {
 public:
  Row(Store& store, const Subject& subject, double uses)
      : store_(store), subject_(subject), uses_(uses) {}

  // Null if it is refused.
  PartHandle offer(std::string_view name, Part part, double chance) {
    chance = pass_over(name, part.page, chance);
    part.chance = static_cast<float>(chance);
    auto kept = std::make_shared<const Part>(std::move(part));
    const Component component{content_of(kept), subject_.cost, Segment::xml,
                              chance * subject_.share(), uses_};
    return store_.insert(subject_.key, subject_.version, name, component) ? kept : nullptr;
  }

  // For a page that is stored already. One is of no use without those before it, so its chance is
  // lowered as far as it takes to be evicted before them.
  double pass_over(std::string_view name, const xml::Page& page, double chance) {
    const auto size = static_cast<double>(Store::size_of(name, {}) + bytes_of_part(page));
    chance = std::min(chance, max_per_byte_ * size);
    max_per_byte_ = 0.99 * chance / size;
    return chance;
  }

 private:
  Store& store_;
  const Subject& subject_;
  const double uses_;
  double max_per_byte_ = 1;
};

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
    Row row(keeper_.store_, subject_, 1);
    for (std::size_t layer = 0; layer < pages.size(); ++layer) {
      const auto name = part_name(run, layer);
      if (layer < in_store) {
        row.pass_over(name, pages[layer], chance);
      } else if (!row.offer(name, {pages[layer], set_of(document_.head().digest)}, chance)) {
        break;
      }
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
  auto affordable = affordable_bytes(ranking, uses * subject.cost * subject.share(), scale);
  const bool is_room_short = is_full || affordable < total;
  auto level = is_room_short && affordable > stats.capacity / noticeable_share ? thorough_level
                                                                               : quick_level;
  if (!compresses_) level = xml::no_compression;
  const auto dictionary_text = text_of_dictionary(affordable > 0 ? dictionary : nullptr);
  const auto longest_stretch =
      subject.claim && subject.claim->is_coarse
          ? static_cast<double>(stats.capacity) / stretches_per_cache / scale
          : 0;
  std::vector<std::size_t> ends;
  for (int cuts = 0; cuts < max_cuts && affordable > 0; ++cuts, affordable /= 2) {
    const auto tried = std::exchange(ends, layer_ends(affordable, total, scale));
    for (auto& end : ends) {
      if (const auto later = ranking.end_of_stretch(end);
          static_cast<double>(later) <= longest_stretch)
        end = later;
    }
    if (longest_stretch > 0 && !tried.empty() && tried.front() == ends.front()) continue;
    const auto cut = ranking.cut_at(ends);
    xml::DemandPages pages(whole, cut.plan, level, dictionary_text);
    const auto kept = offer_first_row(
        subject, whole, [&] { return pages.next(); }, cut.chances, dictionary, uses);
    if (kept > 0) return layers_needed(whole, cut.plan, read.uses) <= kept;
  }
  return false;
}

void PageKeeper::keep_row(const Subject& subject, const Delivery& delivery, double uses) {
  drop_pages(subject);
  const auto& document = *delivery.document;
  const bool is_full = is_short_of_room(store_.stats());
  const auto dictionary = dictionaries_.of_kind(document.summary().kind_of_document(), is_full);
  auto pages = delivery.row;
  if (is_full || dictionary) {
    const auto dictionary_text = text_of_dictionary(dictionary);
    xml::PageWriter writer(is_full ? thorough_level : quick_level, dictionary_text);
    pages = xml::recompress_row(pages, {}, writer);
  }
  auto next = pages.begin();
  offer_first_row(subject, document, [&] { return *next++; }, delivery.chances, dictionary, uses);
}

std::size_t PageKeeper::offer_first_row(const Subject& subject, const xml::Document& document,
                                        const std::function<xml::Page()>& next_page,
                                        std::span<const double> chances,
                                        const xml::Page& dictionary, double uses) {
  const auto set = ++cuts_;
  Row row(store_, subject, uses);
  std::vector<PartHandle> kept;
  for (const auto chance : chances) {
    auto part = row.offer(first_row_names.at(kept.size()),
                          {.page = next_page(), .set = set, .dictionary = dictionary}, chance);
    if (!part) break;
    kept.push_back(std::move(part));
  }
  if (compresses_ && !dictionary)
    dictionaries_.note_example(document.summary().kind_of_document(), subject.key.url(), kept);
  return kept.size();
}

bool PageKeeper::keep_by_run(const Subject& subject, const xml::Document& whole,
                             const Ranking* ranking, double uses, const xml::ReadSet& read) {
  drop_pages(subject);
  const auto form = xml::lay_out_by_run(whole);
  const auto set = set_of(form.digest);
  if (!Row(store_, subject, uses).offer(first_row_names.front(), {form.head, set}, 1)) return false;

  bool has_all_read = true;
  for (xml::RunId run = 0; run < whole.directory().size(); ++run) {
    Row row(store_, subject, uses);
    std::size_t layer = 0;
    for (const auto& page : form.pages->pages(run, SIZE_MAX)) {
      const auto chance = chance_of_page(whole, ranking, run, layer);
      const auto name = part_name(run, layer++);
      if (row.offer(name, {page, set}, chance)) continue;
      if (!whole.is_paged() || std::ranges::binary_search(read.runs, run)) has_all_read = false;
      break;
    }
  }
  return has_all_read;
}

std::shared_ptr<const xml::PageSource> PageKeeper::promoting_pages(const Subject& subject,
                                                                   const xml::Document& document) {
  const auto set = set_of(document.head().digest);
  const auto head = gatherer(subject)(std::span(first_row_names).first(1));
  if (head.empty() || head.front().as<Part>()->set != set) {
    drop_pages(subject);
    Row(store_, subject, 1).offer(first_row_names.front(), {xml::head_page_of(document), set}, 1);
  }
  return std::make_shared<const PromotingPages>(*this, subject, document);
}

Gather PageKeeper::gatherer(const Subject& subject) const {
  return [this, &subject](std::span<const std::string_view> names) {
    return store_.gather(subject.key, subject.version->id, names);
  };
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
