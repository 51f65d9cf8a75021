#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>

#include "core/engine/dictionaries.hpp"
#include "core/engine/parts.hpp"
#include "core/engine/ranking.hpp"
#include "core/engine/shipment.hpp"
#include "core/engine/subject.hpp"

namespace structcache::core {

// Cuts a document into pages by its ranking, and offers each to the store at its worth. `uses` is
// how often the document has lately been asked for. Safe to use from any thread.
class PageKeeper {
 public:
  PageKeeper(Store& store, bool compresses)
      : store_(store), compresses_(compresses), dictionaries_(store) {}

  // These two replace the document's pages, and tell whether those kept have all that was `read`.
  bool keep_by_demand(const Subject& subject, const xml::Document& whole, const Ranking& ranking,
                      double uses, const xml::ReadSet& read);
  // Without a ranking, all bytes are equally wanted.
  bool keep_by_run(const Subject& subject, const xml::Document& whole, const Ranking* ranking,
                   double uses, const xml::ReadSet& read);

  // For a row that another node has cut.
  void keep_row(const Subject& subject, const Delivery& delivery, double uses);

  // For a paged document whose pages lie elsewhere: a source that tries the store first, and offers
  // it what it had to fetch.
  std::shared_ptr<const xml::PageSource> promoting_pages(const Subject& subject,
                                                         const xml::Document& document);

  // Counts a hit on each component that it gives.
  Gather gatherer(const Subject& subject) const;

 private:
  class PromotingPages;

  class Row;

  // Replaces the first row with pages that lean on `dictionary`. Gives how many were admitted.
  std::size_t offer_first_row(const Subject& subject, const xml::Document& document,
                              const std::function<xml::Page()>& next_page,
                              std::span<const double> chances, const xml::Page& dictionary,
                              double uses);
  void drop_pages(const Subject& subject);
  std::size_t affordable_bytes(const Ranking& ranking, double worth_of_chance, double scale) const;

  Store& store_;
  const bool compresses_;
  Dictionaries dictionaries_;
  std::atomic<std::uint32_t> cuts_ = 0;
};

}  // namespace structcache::core
