#pragma once

#include "server/admin/overseen.hpp"

// The routes under /api/, as docs/admin.md describes them. What they cannot do is a Problem.

namespace structcache::server::api {

Task<Reply> entries(Overseen& daemon, Exchange& exchange);
Task<Reply> purge(Overseen& daemon, Exchange& exchange);
Task<Reply> query(Overseen& daemon, Exchange& exchange);
Task<Reply> call(Overseen& daemon, Exchange& exchange);
Task<Reply> outline(Overseen& daemon, Exchange& exchange);
Task<Reply> document(Overseen& daemon, Exchange& exchange);
Task<Reply> cluster(Overseen& daemon, Exchange& exchange);
Task<Reply> copies(Overseen& daemon, Exchange& exchange);
Task<Reply> node(Overseen& daemon, Exchange& exchange);

}  // namespace structcache::server::api
