#include "server/daemon/process.hpp"

#include <algorithm>
#include <csignal>

#include <malloc.h>
#include <sys/resource.h>

#include "server/net/loop.hpp"

namespace structcache::server {
namespace {

sigset_t awaited_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGHUP);
  return signals;
}

}  // namespace

void prepare_process() {
#ifdef __GLIBC__
  // NOLINTBEGIN(concurrency-mt-unsafe): there is one thread so far
  // Left alone, glibc gives each thread a heap, and stops returning large blocks to the system.
  mallopt(M_ARENA_MAX, static_cast<int>(usable_cores()) + 1);
  // The buffers of a parse are below this, and so need no new pages for each document.
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 8 << 20);
  // NOLINTEND(concurrency-mt-unsafe)
#endif
  const auto signals = awaited_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  // A file that may not grow shows as an error from the write.
  std::signal(SIGXFSZ, SIG_IGN);
}

Signal wait_for_signal(core::Duration patience) {
  const auto signals = awaited_signals();
  const timespec time{patience.count() / 1000, patience.count() % 1000 * 1'000'000};
  const int received = sigtimedwait(&signals, nullptr, &time);
  if (received < 0) return Signal::none;
  return received == SIGHUP ? Signal::reload : Signal::stop;
}

void wait_for_stop_signal() {
  while (wait_for_signal(std::chrono::hours(1)) == Signal::none) {
  }
}

std::size_t room_for_connections() {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
  getrlimit(RLIMIT_NOFILE, &files);
  // Some will need a connection to an origin too, and some files are needed for other things.
  const std::size_t spare = std::min<std::size_t>(files.rlim_cur / 4, 1024);
  return (files.rlim_cur - spare) / 5 * 3;
}

}  // namespace structcache::server
