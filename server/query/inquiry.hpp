#pragma once

#include "core/answers/query_memo.hpp"
#include "server/query/shared_queries.hpp"
#include "server/query/source.hpp"

namespace structcache::server {

// One query, made ready for its look-ups.
class Inquiry {
 public:
  // Throws the fault of an explicit expression. That of another counts only once the source proves
  // to be XML.
  Inquiry(const Request& its_request, const QueryTarget& its_target, Request&& its_source,
          core::QueryMemo& memo, const core::Engine& engine, const xml::QueryLimits& limits);
  Inquiry(const Inquiry&) = delete;

  // What it could be answered from, best first.
  std::span<const std::string_view> components() const { return components_; }

  const Request& request;  // the client's
  const QueryTarget& target;
  const Request source;
  std::optional<core::Question> question;  // nothing if the expression is at fault
  std::optional<Problem> fault;

 private:
  std::shared_ptr<const xml::Query> query_;
  std::string answer_name_;
  core::ComponentNames engine_names_;
  std::vector<std::string_view> components_;
};

}  // namespace structcache::server
