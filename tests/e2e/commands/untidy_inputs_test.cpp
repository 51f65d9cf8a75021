#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

class UntidyInputs : public testing::Test {
 protected:
  Finished check(const std::string& settings) const {
    return run_structcache({"check-config", folder.write("settings.json", settings)});
  }

  nlohmann::json in_force(const std::string& settings) const {
    const auto finished = check(settings);
    EXPECT_EQ(finished.status, 0) << finished.err;
    return nlohmann::json::parse(finished.out);
  }

  static nlohmann::json replayed(const std::string& log) {
    const auto finished = run_structcache(
        {"simulate", "objects", "-", "--size", "1M", "--policy", "lru", "--format", "json"}, log);
    EXPECT_EQ(finished.status, 0) << finished.err;
    return nlohmann::json::parse(finished.out).at("results").at(0);
  }

  TempFolder folder;
};

TEST_F(UntidyInputs, APasswordFileIsReadHoweverItWasSaved) {
  // The password is "password", and the credentials are those of ann and bob.
  const std::string hash = ":{SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g=";
  const std::string mark = "\xEF\xBB\xBF";
  Origin origin;
  origin.serve("/", fresh("body"));
  for (const auto& users : {fmt::format("{0}ann{1}\r\n{0}bob{1}\r\n", mark, hash),
                            fmt::format("{0}# staff\r  # all\rann{1} \rbob{1}", mark, hash)}) {
    const Proxy proxy({"access.users_file=" + folder.write("users", users)});
    for (const std::string credentials : {"YW5uOnBhc3N3b3Jk", "Ym9iOnBhc3N3b3Jk"}) {
      EXPECT_EQ(proxy.get(origin.url("/"), {"Proxy-Authorization: Basic " + credentials}).status(),
                200);
    }
    EXPECT_EQ(proxy.get(origin.url("/")).status(), 407);
  }
  folder.write("users", std::string("\xFF\xFEn\0:\0", 6));
  EXPECT_THAT(check(R"({"access.users_file": "users"})").err, HasSubstr("save it as UTF-8"));
}

TEST_F(UntidyInputs, SettingsMayHaveTrailingCommas) {
  const auto settings = in_force(R"({
    "access": {"ports": [80, 443, /* 8080, ] */ ], "admin_hosts": ["a,]", "b\",}",],},
    "threads": 3, // "node": "x",
  })");
  EXPECT_EQ(settings["access"]["ports"].size(), 2);
  EXPECT_EQ(settings["access"]["admin_hosts"], nlohmann::json({"a,]", "b\",}"}));
  EXPECT_EQ(settings["threads"], 3);
  for (const auto* text : {"{\n,}", "{\"threads\": 3,\n,}", "{\"access.ports\":\n[,]}"})
    EXPECT_THAT(check(text).err, HasSubstr("line 2")) << text;
}

TEST_F(UntidyInputs, SizesAndKeywordsMayBeSpeltAsElsewhere) {
  const auto settings = in_force(R"({
    "cache": {"size": "256M", "disk_size": "1 g", "max_unsized_object": "64Ki",
              "object_policy": "LRU"},
    "log.level": "INFO", "threads": "Auto", "admin": "OFF", "upstream.parent": "off",
    "xml.strict": "True"})");
  EXPECT_EQ(settings["cache"]["size"], "256MiB");
  EXPECT_EQ(settings["cache"]["disk_size"], "1GiB");
  EXPECT_EQ(settings["cache"]["max_unsized_object"], "64KiB");
  EXPECT_EQ(settings["cache"]["object_policy"], "lru");
  EXPECT_EQ(settings["log"]["level"], "info");
  EXPECT_EQ(settings["threads"], "auto");
  EXPECT_EQ(settings["admin"], "off");
  EXPECT_EQ(settings["upstream"]["parent"], "none");
  EXPECT_EQ(settings["xml"]["strict"], true);
}

TEST_F(UntidyInputs, AKeywordIsNotTakenForAPath) {
  for (const auto* word : {R"("OFF")", R"("none")", R"("No")", R"("disabled")", "false", "null"}) {
    const auto settings = in_force(
        fmt::format(R"({{"log.access": {0}, "cache.dir": {0}, "upstream.ca_file": {0}}})", word));
    EXPECT_EQ(settings["log"]["access"], "off") << word;
    EXPECT_EQ(settings["cache"]["dir"], "") << word;
  }
  EXPECT_EQ(in_force(R"({"log.access": "STDOUT"})")["log"]["access"], "stdout");
  EXPECT_EQ(in_force(R"({"log.access": "./off"})")["log"]["access"], folder.path("./off"));
  EXPECT_THAT(check(R"({"log.access": "on"})").err, HasSubstr("write ./on"));

  Proxy({"log.access=OFF", "cache.dir=None"}, {"env", "--chdir", folder.path()}).stop();
  EXPECT_FALSE(std::filesystem::exists(folder.path("OFF")));
  EXPECT_FALSE(std::filesystem::exists(folder.path("None")));
}

TEST_F(UntidyInputs, WhatStandsInFrontOfALogsLinesIsIgnored) {
  for (const auto* front :
       {"2025-06-01T08:00:0{}.5Z ", "2025-06-01T08:00:0{}+02:00 stdout F ", "2025-06-01 08:00:0{} ",
        "Jun  1 08:00:0{} web nginx[71]: ", "[2025-06-01 08:00:0{}] ", "web-1  | 08:0{} ",
        "174876480{} ", "<14>1 2025-06-01T08:00:0{}Z web nginx - - - "}) {
    for (const auto* line :
         {R"(10.0.0.1 - - [01/Jun/2025:08:00:00 +0000] "GET /a HTTP/1.1" 200 90 "-" "x [en]")",
          R"(site.test:80 ::1 - ann [01/Jun/2025:08:00:00 +0000] "GET /a HTTP/1.1" 200 90)",
          "1748764800.000 4 10.0.0.1 TCP_MISS/200 90 GET http://h/a - HIER_DIRECT/- text/xml",
          R"({"time":"2025-06-01T08:00:00Z","method":"GET","url":"/a","status":200,"bytes":90})"}) {
      std::string log;
      for (int second = 0; second < 4; ++second)
        log += fmt::format(fmt::runtime(front), second) + line + "\n";
      EXPECT_EQ(replayed(log)["hits"], 3) << log;
    }
  }
}

TEST_F(UntidyInputs, ALogWithoutRepeatsGetsAWarning) {
  EXPECT_THAT(run_structcache({"simulate", "objects", "-"}, "url,size\na,1\nb,1\n").err,
              HasSubstr("warning: no object is asked for twice"));
}

TEST_F(UntidyInputs, TheDaemonsOwnLogIsReplayed) {
  Origin origin;
  origin.serve("/", fresh("<t><a>1</a><b>2</b></t>"));
  Proxy proxy;
  for (int round = 0; round < 2; ++round) {
    proxy.get(origin.url("/"));
    for (const std::string xpath : {"//a", "//b"}) proxy.get(origin.url("/"), {"XPath: " + xpath});
    proxy.get(origin.url("/missing"));
    proxy.send("HEAD", origin.url("/"));
  }
  proxy.await_statistic("requests", 10);
  const auto result = replayed("listening on " + proxy.url() + "\n" + proxy.stop());
  EXPECT_EQ(result["requests"], 6);
  EXPECT_EQ(result["hits"], 3);
}

TEST_F(UntidyInputs, AFieldTwiceIsRefusedByName) {
  for (const auto& [problem, cause] :
       {std::pair(R"({"nodes": [{"name": "a"}, {"name": "b", "loss": 1, "loss": 2}]})",
                  R"("loss" is set twice in nodes[1])"),
        {R"({"nodes": [], "nodes": [{"name": "a"}]})", R"("nodes" is set twice)"},
        {R"({"nodes": [], "copies": {"exactly": 0, "exactly": 0}})", "twice in copies"}}) {
    const auto finished = run_structcache({"place", "-"}, problem);
    EXPECT_EQ(finished.status, 1);
    EXPECT_THAT(finished.err, HasSubstr(cause));
  }
  EXPECT_THAT(run_structcache({"simulate", "tree", "--cluster", "-"},
                              R"({"cluster": {"nodes": [{"name": "a", "name": "b"},]}})")
                  .err,
              HasSubstr(R"("name" is set twice in cluster.nodes[0])"));
}

}  // namespace structcache::e2e
