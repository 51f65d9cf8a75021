#include <fmt/format.h>

#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/codings.hpp"
#include "tests/e2e/support/debian_server.hpp"

namespace structcache::e2e {
namespace {

// Debian's nginx with `gzip on`, and a feed. It takes no port 0, so it gets one that was free a
// moment ago.
class WithNginx : public testing::Test {
 protected:
  void SetUp() override {
    const auto program = debian_server("nginx");
    if (program.empty()) GTEST_SKIP() << "install nginx";
    std::filesystem::permissions(folder.path(), std::filesystem::perms::all);
    folder.write("feed.xml", document);
    const auto file = folder.write("nginx.conf", fmt::format(R"(
daemon off; master_process off; pid {1}/pid; error_log stderr;
events {{}}
http {{
  access_log off; client_body_temp_path {1}; proxy_temp_path {1}; fastcgi_temp_path {1};
  uwsgi_temp_path {1}; scgi_temp_path {1};
  default_type text/xml; gzip on; gzip_types text/xml;
  server {{ listen 127.0.0.1:{0}; root {1}; expires 1h; }}
}})",
                                                             port, folder.path()));
    nginx.emplace(Arguments{program, "-e", "stderr", "-c", file});
    await_listening(*nginx, port);
  }

  const std::string document = feed("One", repeat("A long and dull description. ", 15'000));
  const std::uint16_t port = Origin().port();
  const std::string url = fmt::format("http://127.0.0.1:{}/feed.xml", port);
  TempFolder folder;
  std::optional<Process> nginx;
};

TEST_F(WithNginx, ASourceComesCompressed) {
  const Proxy proxy;
  EXPECT_EQ(proxy.query(url, "//item[1]", {"Via: 1.1 another-proxy"}).body, "One\n");
  EXPECT_LT(proxy.statistic("origin_bytes"), document.size() / 10);
}

TEST_F(WithNginx, WithoutViaAllTrafficDoes) {
  EXPECT_FALSE(Proxy().get(url, {"Accept-Encoding: gzip"}).has("Content-Encoding"));
  const auto reply = Proxy({"upstream.via=false"}).get(url, {"Accept-Encoding: gzip"});
  EXPECT_TRUE(decode(reply.header("Content-Encoding"), reply.body) == document);
}

TEST_F(WithNginx, TheStrongTagOfA304StaysOffTheCompressedBytes) {
  const Proxy proxy({"upstream.via=false"});
  const auto first = proxy.get(url, {"Accept-Encoding: gzip"});
  const auto weak_tag = first.header("ETag");
  ASSERT_THAT(weak_tag, testing::StartsWith("W/"));

  const auto validated = proxy.get(url, {"Accept-Encoding: gzip", "Cache-Control: no-cache"});
  EXPECT_THAT(validated.header("Cache-Status"), HasSubstr("fwd-status=304"));
  EXPECT_EQ(validated.header("ETag"), weak_tag);

  // This client has the start of the plain bytes.
  const auto rest = proxy.get(
      url, {"Accept-Encoding: gzip", "Range: bytes=100-", "If-Range: " + weak_tag.substr(2)});
  EXPECT_EQ(rest.status(), 200);
  EXPECT_TRUE(rest.body == first.body);
}

TEST_F(WithNginx, RangesFillTheCache) {
  const Proxy proxy;
  EXPECT_EQ(proxy.get(url, {"Range: bytes=300000-300009"}).body, document.substr(300'000, 10));
  EXPECT_TRUE(proxy.get(url).body == document);
  EXPECT_EQ(proxy.get(url).cache(), "hit");
  EXPECT_EQ(proxy.statistic("origin_bytes"), document.size());
}

}  // namespace
}  // namespace structcache::e2e
