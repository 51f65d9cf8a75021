#include "core/answers/query_memo.hpp"

#include <utility>

namespace structcache::core {

std::shared_ptr<const xml::Query> QueryMemo::parse(const std::string& expression) {
  // A few thousand everyday expressions, whose syntax trees take a few MiB.
  constexpr std::size_t generation_text_bytes = std::size_t{96} << 10;

  if (const auto known = recent_.find(expression); known != recent_.end()) return known->second;
  const auto older = older_.find(expression);
  auto query = older != older_.end()
                   ? older->second
                   : std::make_shared<const xml::Query>(xml::Query::parse(expression, limits_));
  if (recent_text_bytes_ > generation_text_bytes) {
    older_ = std::exchange(recent_, {});
    recent_text_bytes_ = 0;
  }
  recent_.emplace(expression, query);
  recent_text_bytes_ += expression.size();
  return query;
}

}  // namespace structcache::core
