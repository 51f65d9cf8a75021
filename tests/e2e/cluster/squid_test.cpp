#include "tests/e2e/cluster/nodes.hpp"
#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/debian_server.hpp"

namespace structcache::e2e {
namespace {

// Debian's Squid on loopback. It takes no port 0, so it gets one that was free a moment ago.
class Squid {
 public:
  static std::string program() { return debian_server("squid"); }

  explicit Squid(const std::string& lines = "") : port_(Origin().port()) {
    std::filesystem::permissions(folder_.path(), std::filesystem::perms::all);
    const auto file = folder_.write("squid.conf", fmt::format(R"(
http_port 127.0.0.1:{0}
acl here dst 127.0.0.1
http_access allow here
http_access deny all
access_log none
cache_log /dev/null
pid_filename none
pinger_enable off
netdb_filename none
visible_hostname squid
dns_nameservers 127.0.0.1
mime_table /dev/null
unlinkd_program /bin/true
logfile_daemon /bin/true
icon_directory {1}
error_directory {1}
{2}
)",
                                                              port_, folder_.path(), lines));
    process_.emplace(Arguments{program(), "-N", "-n", fmt::format("test{}", port_), "-f", file});
    await_listening(*process_, port_);
  }

  std::uint16_t port() const { return port_; }

  Message get(const std::string& url, const Headers& headers = {}) const {
    auto socket = Socket::to(port_);
    socket.send(request_text("GET", url, headers));
    return read_message(socket);
  }

 private:
  TempFolder folder_;
  std::uint16_t port_;
  std::optional<Process> process_;
};

TEST(WithSquid, AsTheParentOfTheRoot) {
  if (Squid::program().empty()) GTEST_SKIP() << "install squid";
  Origin origin;
  origin.serve("*", fresh(feed()));
  const Squid squid;
  Nodes nodes({{"root"}, {"edge", "root"}}, placing("path"),
              {fmt::format("upstream.parent=127.0.0.1:{}", squid.port())});
  EXPECT_EQ(nodes["edge"].query(origin.url("/feed.xml"), "//item[1]/title").body, "One\n");
  EXPECT_THAT(origin.last_request().header("CDN-Loop"), testing::MatchesRegex("edge.*root.*"));
  nodes["edge"].get(origin.url("/page"));
  EXPECT_THAT(origin.last_request().header("Via"), testing::MatchesRegex(".*edge.*root.*squid.*"));
  EXPECT_FALSE(origin.last_request().has("Structcache-Note"));
}

TEST(WithSquid, AsTheChildOfAnEdge) {
  if (Squid::program().empty()) GTEST_SKIP() << "install squid";
  Origin origin;
  origin.serve("*", fresh(feed()));
  Nodes nodes({{"root"}, {"edge", "root"}}, placing("path"));
  const Squid squid(
      fmt::format("cache_peer 127.0.0.1 parent {} 0 no-query no-digest "
                  "no-netdb-exchange\nnever_direct allow all",
                  nodes["edge"].port()));
  const auto url = origin.url("/feed.xml?//item[1]/title");
  // Squid takes a moment to find its parent.
  ASSERT_TRUE(eventually([&] { return squid.get(url, {"Accept: text/plain"}).body == "One\n"; }));
  EXPECT_THAT(squid.get(url).body, HasSubstr("<title>One</title>"));
  EXPECT_EQ(origin.request_count(), 1);
  squid.get(origin.url("/page"));
  EXPECT_THAT(origin.last_request().header("Via"), testing::MatchesRegex(".*squid.*edge.*root.*"));
}

}  // namespace

}  // namespace structcache::e2e
