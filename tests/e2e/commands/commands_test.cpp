#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {
namespace {

void expect_failure(const Finished& finished, int status, const std::string& cause) {
  EXPECT_EQ(finished.status, status) << finished.err;
  EXPECT_THAT(finished.err, HasSubstr(cause));
  EXPECT_EQ(finished.out, "");
}

}  // namespace

TEST(Commands, EachHasHelpWithAnExample) {
  for (const std::string command :
       {"serve", "demo", "query", "new-key", "check-config", "settings"}) {
    const auto help = run_structcache({command, "--help"});
    EXPECT_EQ(help.status, 0);
    EXPECT_THAT(help.out, HasSubstr("Example:\n  structcache " + command));
  }
}

TEST(Commands, WrongUsageIsStatus2) {
  expect_failure(run_structcache({}), 2, "Usage");
  expect_failure(run_structcache({"sreve"}), 2, "sreve");
  expect_failure(run_structcache({"query", "-"}), 2, "XPATH");
  expect_failure(run_structcache({"query", "-", "/", "--format", "yaml"}), 2, "yaml");
  expect_failure(run_structcache({"serve", "--set", "cache.sise=1"}), 2, "cache.size");
  expect_failure(run_structcache({"serve", "--listen", "nonsense"}), 2, "listen");
}

TEST(Serve, SaysWhyItCannotStart) {
  const Origin occupant;
  const Arguments serve = {"serve", "--admin", "off", "--listen"};
  const auto with = [&](const Arguments& more) {
    auto arguments = serve;
    arguments.insert(arguments.end(), more.begin(), more.end());
    return run_structcache(arguments);
  };
  expect_failure(with({occupant.authority()}), 1, "address already in use");
  for (const std::string key : {"access.users_file", "upstream.ca_file", "log.access"}) {
    expect_failure(with({"127.0.0.1:0", "--set", key + "=/dev/null/missing"}), 1, key);
  }
}

TEST(Serve, FlagsOverrideTheFileAndTheLogGoesToStandardOutput) {
  const TempFolder folder;
  const auto file = folder.write(
      "s.json", R"({"node": "file", /* comment */ "listen": "127.0.0.1:0", "admin": "off"})");
  Process daemon({STRUCTCACHE_BINARY, "serve", "--config", file, "--node", "flag"});
  const auto ready = daemon.read_line();
  ASSERT_THAT(ready, testing::StartsWith("listening on http://127.0.0.1:"));
  auto client =
      Socket::to(static_cast<std::uint16_t>(std::stoi(ready.substr(ready.rfind(':') + 1))));
  client.send(request_text("OPTIONS", "*"));
  EXPECT_EQ(read_message(client).header("Via"), "1.1 flag");
  EXPECT_THAT(daemon.read_line(), HasSubstr(R"("method":"OPTIONS")"));
  EXPECT_EQ(daemon.stop().status, 0);
}

TEST(Query, ReadsAFileWithItsDtdOrStandardInput) {
  const TempFolder folder;
  folder.write("t.dtd", R"(<!ENTITY who "the DTD">)");
  const auto file = folder.write("t.xml", R"(<!DOCTYPE t SYSTEM "t.dtd"><t>&who;</t>)");
  EXPECT_EQ(run_structcache({"query", file, "/t", "--format", "text"}).out, "the DTD\n");

  const auto repaired = run_structcache({"query", "-", "/t", "--format", "text"}, "<t>a & b</t>");
  EXPECT_EQ(repaired.out, "a & b\n");
  EXPECT_THAT(repaired.err, HasSubstr("bare-ampersand"));
}

TEST(Query, GivesTheProxysAnswerForAUrl) {
  Origin origin;
  origin.serve("/old", response_text(302, {"Location: /"}));
  origin.serve("/", fresh("<t a='1'>é</t>"));
  const Proxy proxy;
  for (const auto& [format, type] : std::map<std::string, std::string>{
           {"xml", "application/xml"}, {"json", "application/json"}, {"text", "text/plain"}}) {
    EXPECT_EQ(run_structcache({"query", origin.url("/old"), "/t", "--format", format}).out,
              proxy.get(origin.url("/?/t"), {"Accept: " + type}).body);
  }
  expect_failure(run_structcache({"query", origin.url("/missing"), "/t"}), 1, "404");
}

TEST(Query, NamesWhatIsWrong) {
  expect_failure(run_structcache({"query", "/dev/null/missing", "/t"}), 1,
                 "cannot read /dev/null/missing");
  expect_failure(run_structcache({"query", "/", "/t"}), 1, "Is a directory");
  expect_failure(run_structcache({"query", "-", "/t"}, "<t><u></t>"), 1, "line 1");
  expect_failure(run_structcache({"query", "-", "/t["}, "<t/>"), 1, "position");
  expect_failure(run_structcache({"query", "/dev/zero", "/t", "--set", "xml.max_size=1MiB"}), 1,
                 "xml.max_size");
}

TEST(CheckConfig, PrintsSettingsThatItAcceptsAgain) {
  const TempFolder folder;
  const auto printed =
      run_structcache({"check-config", folder.write("a.json", R"({"cache": {"size": "1GiB"}})")});
  EXPECT_THAT(printed.out, HasSubstr(R"("size": "1GiB")"));
  EXPECT_EQ(run_structcache({"check-config", folder.write("b.json", printed.out)}).out,
            printed.out);
}

TEST(CheckConfig, NamesWhatIsWrong) {
  const TempFolder folder;
  expect_failure(run_structcache({"check-config", folder.write("a.json", R"({"treads": 2})")}), 1,
                 "threads");
  folder.write("users", "me:plain\n");
  expect_failure(run_structcache(
                     {"check-config", folder.write("b.json", R"({"access.users_file": "users"})")}),
                 1, "line 1");
}

TEST(Demo, ShowsAMissAHitAndADerivedAnswer) {
  const auto demo = run_structcache({"demo"});
  EXPECT_EQ(demo.status, 0) << demo.err;
  EXPECT_THAT(demo.out,
              testing::ContainsRegex("fwd=uri-miss.*; hit; ttl=[0-9]+\n.*detail=derived"));
  EXPECT_THAT(demo.out, HasSubstr(" 0 bytes from the origin"));
  EXPECT_THAT(demo.out, HasSubstr(R"({"count": 2, "total": 3000, "results": [{"title": ")"));
  EXPECT_THAT(demo.out, HasSubstr("harbour-3000</guid>"));
}

TEST(Demo, KeepPrintsCurlLinesThatWork) {
  Process demo({STRUCTCACHE_BINARY, "demo", "--keep"});
  while (!demo.read_line().ends_with("Try:")) {
  }
  for (int i = 0; i < 4; ++i) {
    const auto line = demo.read_line();
    EXPECT_THAT(run({"sh", "-c", line}).out, testing::ContainsRegex("count\"?(=\"|: )1")) << line;
  }
  EXPECT_THAT(run({"sh", "-c", demo.read_line()}).out, HasSubstr(R"("count": 3, "total": 3000)"));
  EXPECT_THAT(run({"sh", "-c", demo.read_line()}).out, HasSubstr("harbour-2998</guid>"));
  EXPECT_EQ(demo.stop().status, 0);
}

}  // namespace structcache::e2e
