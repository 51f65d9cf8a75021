#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>

#include "core/engine/dictionaries.hpp"
#include "core/engine/parts.hpp"
#include "core/engine/ranking.hpp"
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

  // For a paged document whose pages lie elsewhere: a source that tries the store first, and offers
  // it what it had to fetch.
  std::shared_ptr<const xml::PageSource> promoting_pages(const Subject& subject,
                                                         const xml::Document& document);

  // Counts a hit on each component that it gives.
  Gather gatherer(const Subject& subject) const;

 private:
  class PromotingPages;

  struct Offer {
    PartHandle part;
    double chance = 1;  // that a query needs it
    double uses = 1;
  };

  bool offer(const Subject& subject, std::string_view name, const Offer& offer) const;
  // Gives those that were admitted. Each is like `part`.
  std::vector<PartHandle> offer_row(const Subject& subject, xml::DemandPages& pages,
                                    std::span<const double> chances, Part part, double uses) const;
  void drop_pages(const Subject& subject);
  std::size_t affordable_bytes(const Ranking& ranking, double worth_of_chance, double scale) const;

  Store& store_;
  const bool compresses_;
  Dictionaries dictionaries_;
  std::atomic<std::uint64_t> cuts_ = 0;
};

}  // namespace structcache::core
