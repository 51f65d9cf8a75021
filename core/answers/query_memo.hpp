#pragma once

#include <array>
#include <memory>
#include <string>
#include <unordered_map>

#include "xml/limits.hpp"
#include "xml/xpath/query.hpp"

namespace structcache::core {

// Remembers recently parsed expressions, so that a hit parses no XPath. For one thread.
class QueryMemo {
 public:
  explicit QueryMemo(const xml::QueryLimits& limits) : limits_(limits) {}

  // Throws xml::Error as Query::parse does.
  std::shared_ptr<const xml::Query> parse(const std::string& expression);

 private:
  using Generation = std::unordered_map<std::string, std::shared_ptr<const xml::Query>>;

  struct Newcomer {
    std::string expression;
    std::shared_ptr<const xml::Query> query;
  };

  std::shared_ptr<const xml::Query> recall_or_parse(const std::string& expression) const;

  // When `recent_` is full it becomes `older_`, and what was not used in between is forgotten.
  xml::QueryLimits limits_;
  Generation recent_;
  Generation older_;
  std::size_t recent_text_bytes_ = 0;

  // An expression gets there when it comes a second time. Many never do, and freeing their trees
  // costs much less while those are still in the processor's cache.
  std::array<std::size_t, 8192> seen_hashes_{};
  std::array<Newcomer, 4> newcomers_;
  std::size_t newcomer_count_ = 0;
};

}  // namespace structcache::core
