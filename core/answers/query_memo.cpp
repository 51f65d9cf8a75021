#include "core/answers/query_memo.hpp"

#include <utility>

namespace structcache::core {

std::shared_ptr<const xml::Query> QueryMemo::parse(const std::string& expression) {
  // A few thousand everyday expressions, whose syntax trees take a few MiB.
  constexpr std::size_t generation_text_bytes = std::size_t{96} << 10;

  if (const auto known = recent_.find(expression); known != recent_.end()) return known->second;
  auto query = recall_or_parse(expression);
  const auto hash = std::hash<std::string>{}(expression);
  if (std::exchange(seen_hashes_.at(hash % seen_hashes_.size()), hash) != hash &&
      !older_.contains(expression)) {
    auto& newcomer = newcomers_.at(newcomer_count_++ % newcomers_.size());
    newcomer.expression = expression;
    newcomer.query = query;
    return query;
  }

  if (recent_text_bytes_ > generation_text_bytes) {
    older_ = std::exchange(recent_, {});
    recent_text_bytes_ = 0;
  }
  recent_.emplace(expression, query);
  recent_text_bytes_ += expression.size();
  return query;
}

std::shared_ptr<const xml::Query> QueryMemo::recall_or_parse(const std::string& expression) const {
  if (const auto older = older_.find(expression); older != older_.end()) return older->second;
  for (const auto& newcomer : newcomers_) {
    if (newcomer.query && newcomer.expression == expression) return newcomer.query;
  }
  return std::make_shared<const xml::Query>(xml::Query::parse(expression, limits_));
}

}  // namespace structcache::core
