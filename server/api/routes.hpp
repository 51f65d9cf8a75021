#pragma once

#include "server/access/users.hpp"
#include "server/api/calls.hpp"
#include "server/client/exchange.hpp"

namespace structcache::server {

// The routes under `api.prefix`, on one loop. docs/api.md describes them.
class ApiRoutes {
 public:
  // `users` is null if no passwords are needed.
  ApiRoutes(const ApiState& state, const FetchContext& context, Queries& queries, Workers& workers,
            Users* users)
      : state_(state),
        context_(context),
        workers_(workers),
        users_(users),
        calls_(context.settings, state, context.access, queries) {}

  bool owns(std::string_view target) const;

  // Checks the key or password, and answers. Throws a Problem.
  Task<Reply> respond(Exchange& exchange, Requester requester);

  Calls& calls() { return calls_; }

 private:
  Task<> check_password(const core::Fields& fields);
  Task<Reply> respond_to_content(Exchange& exchange, const Caller& caller, bool is_batch);

  const ApiState& state_;
  const FetchContext& context_;
  Workers& workers_;
  Users* users_;
  Calls calls_;
};

}  // namespace structcache::server
