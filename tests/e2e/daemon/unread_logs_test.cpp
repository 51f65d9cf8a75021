#include <csignal>

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

class UnreadLogs : public testing::Test {
 protected:
  UnreadLogs() { EXPECT_EQ(mkfifo(fifo.c_str(), 0600), 0); }
  ~UnreadLogs() override {
    if (held_ >= 0) close(held_);
  }

  // Holds the pipe open, with no room for another byte.
  void fill_fifo() {
    held_ = open(fifo.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC);
    const std::string page(4096, '\n');
    while (write(held_, page.data(), page.size()) > 0) {
    }
  }

  Arguments redirecting(const std::string& streams) const {
    return {"sh", "-c", R"(exec "$@" )" + streams, fifo};
  }

  // Far more than a pipe holds.
  static void log_much(const Proxy& proxy) {
    for (int i = 0; i < long_lines; ++i) proxy.get("/" + std::string(8000, 'x'));
    proxy.await_statistic("requests", long_lines);
  }

  // Unlike Process::stop, this reads nothing.
  static bool ends_on_sigterm(const Process& process) {
    process.signal(SIGTERM);
    return eventually([&] {
      siginfo_t ended{};
      waitid(P_PID, process.id(), &ended, WEXITED | WNOHANG | WNOWAIT);
      return ended.si_pid != 0;
    });
  }

  static void expect_exit(Proxy& proxy) {
    if (ends_on_sigterm(proxy.process())) return;
    ADD_FAILURE() << "the daemon does not end";
    proxy.process().kill();
  }

  static constexpr int long_lines = 200;
  TempFolder folder;
  const std::string fifo = folder.path("fifo");

 private:
  int held_ = -1;
};

TEST_F(UnreadLogs, OnStandardOutputDoNotKeepTheDaemonFromEnding) {
  Proxy proxy({"log.access=stdout"});
  log_much(proxy);
  expect_exit(proxy);
}

TEST_F(UnreadLogs, OnStandardErrorDoNotKeepTheDaemonFromEnding) {
  fill_fifo();
  Proxy proxy({"log.access=stderr"}, redirecting(R"(2>"$0")"));
  proxy.signal(SIGHUP);
  log_much(proxy);
  expect_exit(proxy);
}

TEST_F(UnreadLogs, InANamedPipeWithoutAReaderHoldUpNeitherAReloadNorTheEnd) {
  Proxy proxy({"log.access=" + fifo});
  log_much(proxy);
  proxy.signal(SIGHUP);
  proxy.await_log("reloaded the settings");
  expect_exit(proxy);
}

TEST_F(UnreadLogs, ThatAreFullFromTheStartDoNotKeepTheDaemonFromEnding) {
  fill_fifo();
  auto command = redirecting(R"(>"$0" 2>&1)");
  command.insert(command.end(),
                 {STRUCTCACHE_BINARY, "serve", "--listen", "127.0.0.1:0", "--admin", "off"});
  Process daemon(command);
  // It takes charge of signals before it starts a thread.
  const auto status = "/proc/" + std::to_string(daemon.id()) + "/status";
  const auto threads = [&] {
    const auto text = read_file(status);
    return std::stoi(text.substr(text.find("Threads:") + 8));
  };
  ASSERT_TRUE(eventually([&] { return threads() > 2; }));
  ASSERT_TRUE(ends_on_sigterm(daemon));
  EXPECT_EQ(daemon.wait().status, 0);
}

TEST_F(UnreadLogs, AreWholeForAReaderThatCatchesUp) {
  Proxy proxy({"log.access=stdout"});
  log_much(proxy);
  EXPECT_EQ(std::ranges::count(proxy.process().stop().out, '\n'), long_lines);
}

}  // namespace structcache::e2e
