#pragma once

namespace structcache::server {

// Starts a sample origin and a proxy, sends a few queries and prints what happened to each. With
// `keep`, both stay up until the process is told to stop.
void run_demo(bool keep);

}  // namespace structcache::server
