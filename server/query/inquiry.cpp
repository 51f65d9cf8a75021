#include "server/query/inquiry.hpp"

#include "server/query/bare_head.hpp"
#include "server/query/xml_problem.hpp"

namespace structcache::server {

Inquiry::Inquiry(const Request& its_request, const QueryTarget& its_target, Request&& its_source,
                 core::QueryMemo& memo, const core::Engine& engine, const xml::QueryLimits& limits)
    : request(its_request), target(its_target), source(std::move(its_source)) {
  try {
    query_ = target.shaped ? target.shaped : memo.parse(target.expression);
    question.emplace(*query_, core::Representation::wanted_by(request.fields), limits);
    answer_name_ = question->answer_name();
    engine_names_ = engine.components_for(*query_);
  } catch (const xml::Error& error) {
    fault = problem_for(error, target.expression);
    if (target.is_explicit) throw Problem(*fault);
    engine_names_ = {std::string(core::tree_name)};
  }
  components_.reserve(engine_names_.size() + 4);
  components_.emplace_back(answer_name_);
  components_.insert(components_.end(), engine_names_.begin(), engine_names_.end());
  components_.push_back(core::refusal_name);
  components_.push_back(redirect_name);
  components_.push_back(core::body_name);
}

}  // namespace structcache::server
