#include "server/daemon/process.hpp"

#include <algorithm>
#include <csignal>

#include <malloc.h>
#include <sys/resource.h>

#include "server/net/loop.hpp"

namespace structcache::server {
namespace {

sigset_t stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  return signals;
}

}  // namespace

void prepare_process() {
#ifdef __GLIBC__
  // NOLINTBEGIN(concurrency-mt-unsafe): there is one thread so far
  // Left alone, glibc gives each thread a heap, and stops returning large blocks to the system.
  mallopt(M_ARENA_MAX, static_cast<int>(usable_cores()) + 1);
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  mallopt(M_TRIM_THRESHOLD, 8 << 20);
  // NOLINTEND(concurrency-mt-unsafe)
#endif
  const auto signals = stop_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

void wait_for_stop_signal() {
  const auto signals = stop_signals();
  int received = 0;
  sigwait(&signals, &received);
}

std::size_t room_for_connections() {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
  getrlimit(RLIMIT_NOFILE, &files);
  // Each may need a connection to an origin too, and some files are needed for other things.
  const std::size_t spare = std::min<std::size_t>(files.rlim_cur / 4, 1024);
  return (files.rlim_cur - spare) / 2;
}

}  // namespace structcache::server
