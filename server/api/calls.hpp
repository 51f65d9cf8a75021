#pragma once

#include "server/api/api_state.hpp"
#include "server/query/queries.hpp"

namespace structcache::server {

// Whom a call is answered for.
struct Caller {
  Requester requester;
  const Grant* grant = nullptr;  // null where no keys are needed
};

// One call, ready to be answered as often as need be.
struct SourcedCall {
  PreparedHandle call;
  core::Url source;
  bool is_view = false;
};

// Prepares and answers one loop's calls, within what each caller's key allows. What it cannot do
// is a Problem.
class Calls {
 public:
  Calls(const config::Settings& settings, const ApiState& state, const AccessRules& access,
        Queries& queries);

  // Without a `view`, the call is a query of the caller's own.
  SourcedCall prepare(const Caller& caller, std::optional<std::string_view> view,
                      Parameters parameters);
  SourcedCall prepare(const Caller& caller, std::optional<std::string_view> view, CallJson object);
  // For the operator, who needs no key.
  SourcedCall prepare(const Call& call, const std::string& url) const;

  // Of `fields`, only those about the reply and about loops count. The origin sees no others.
  Task<Reply> answer(const Caller& caller, const SourcedCall& sourced, const core::Fields& fields,
                     Outcome& outcome);

 private:
  PreparedHandle parse(std::optional<std::string_view> view, const Call& call) const;
  SourcedCall with_source(const Caller& caller, PreparedHandle call, bool is_view,
                          const std::optional<std::string>& url) const;

  const ApiState& state_;
  const AccessRules& access_;
  Queries& queries_;
  const xml::QueryLimits limits_;
  const bool serves_one_site_;
  CallMemo memo_;
};

}  // namespace structcache::server
