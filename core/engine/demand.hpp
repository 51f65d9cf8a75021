#pragma once

#include <mutex>
#include <span>
#include <string_view>

#include "core/engine/demand_table.hpp"
#include "xml/document.hpp"
#include "xml/summary/read_set.hpp"

namespace structcache::core {

// What queries have lately asked for, whether or not it was cached: which documents, which answers,
// and which paths. Paths are counted for each document, and for its kind, so that documents teach
// each other. Answers served as they are do not count, as they need nothing else. Safe to use from
// any thread.
class Demand {
 public:
  struct Counts {
    double document = 0;
    double answer = 0;
  };

  struct Score {
    xml::Use use;
    double count = 0;
  };

  explicit Demand(std::size_t bytes) : table_(bytes) {}

  std::size_t memory_bytes() const { return table_.memory_bytes(); }

  // Counts one query, which is shared among its uses by their size.
  Counts note(std::string_view url, std::string_view answer_name, const xml::Document& document,
              std::span<const xml::Use> uses, double age);

  // The scores of the uses that a document has, out of so many queries.
  struct Tally {
    double queries = 0;
    std::vector<Score> scores;
  };
  Tally of_kind(const xml::PathSummary& summary) const;
  Tally of_document(std::string_view url, const xml::PathSummary& summary) const;

 private:
  Tally tally(std::uint64_t scope, const xml::PathSummary& summary) const;
  mutable std::mutex mutex_;
  DemandTable table_;
};

}  // namespace structcache::core
