#include <cstdlib>
#include <filesystem>

#include <gmock/gmock.h>
#include <libxml/parser.h>
#include <nlohmann/json.hpp>

#include "tests/e2e/support/process.hpp"

namespace structcache::e2e {
namespace {

using testing::HasSubstr;

constexpr auto two_servers = R"({
  "nodes": [{"name": "a", "parent": null, "link_cost": 1, "rate": 0, "second_rate": 1, "loss": 10},
            {"name": "b", "parent": "a", "link_cost": 1, "rate": 0, "second_rate": 4, "loss": 4}],
  "second_server": {"at": "b", "link_cost": 1}})";

void expect_refused(const Arguments& arguments, const std::string& input, int status,
                    const std::string& cause) {
  const auto finished = run_structcache(arguments, input);
  EXPECT_EQ(finished.status, status) << cause;
  EXPECT_THAT(finished.err, HasSubstr(cause));
  EXPECT_EQ(finished.out, "");
}

void expect_svg_with(const std::string& path, const std::string& text) {
  auto* document = xmlReadFile(path.c_str(), nullptr, XML_PARSE_NONET);
  EXPECT_NE(document, nullptr) << "not well-formed";
  xmlFreeDoc(document);
  EXPECT_THAT(read_file(path), HasSubstr(text));
}

nlohmann::json simulate(Arguments arguments, const std::string& input = "") {
  arguments.insert(arguments.begin(), "simulate");
  arguments.insert(arguments.end(), {"--format", "json"});
  const auto finished = run_structcache(arguments, input);
  EXPECT_EQ(finished.status, 0) << finished.err;
  return nlohmann::json::parse(finished.out);
}

}  // namespace

TEST(Place, PrintsTheOptimumOrThePublishedAnswer) {
  EXPECT_EQ(run_structcache({"place", "-"}, two_servers).out,
            "{\"copies\": [\"b\"], \"cost\": 5, \"gain\": 1}\n");
  EXPECT_EQ(run_structcache({"place", "-", "--method", "published"}, two_servers).out,
            "{\"copies\": [], \"cost\": 6, \"gain\": 0}\n");
}

TEST(Place, ObeysALimitAndWarnsWhereThePublishedProcedureCannot) {
  const std::string twins = R"({"copies": {"exactly": 1}, "nodes": [{"name": "top", "loss": 99},
      {"name": "a", "parent": "top", "rate": 2}, {"name": "b", "parent": "top", "rate": 2}]})";
  EXPECT_THAT(run_structcache({"place", "-"}, twins).out, HasSubstr(R"("cost": 4, "gain": 4)"));
  EXPECT_THAT(run_structcache({"place", "-", "--method", "published"}, twins).err,
              HasSubstr("exactly 1 copies here, and placed 0"));
}

TEST(Place, DrawsTheTree) {
  const TempFolder folder;
  const auto file = folder.write("p.json", R"({"nodes": [{"name": "<a&b>", "rate": 1}]})");
  EXPECT_EQ(run_structcache({"place", file, "--svg", folder.path("t.svg")}).status, 0);
  expect_svg_with(folder.path("t.svg"), "Copies: 1");
  expect_refused({"place", file, "--svg", folder.path("no/t.svg")}, "", 1,
                 "no/t.svg: No such file");
}

TEST(Place, NamesTheNodeOrFieldAtFault) {
  for (const auto& [input, cause] : std::vector<std::pair<std::string, std::string>>{
           {R"({"nodes": [{"name": "a", "parent": "b"}, {"name": "b", "parent": "a"}]})",
            "cycle: a -> b -> a"},
           {R"({"nodes": [{"name": "a", "parent": "z"}]})", R"(node "a": unknown parent "z")"},
           {R"({"nodes": [{"name": "a", "link_cost": -1}]})",
            R"(node "a": "link_cost" must not be negative)"},
           {R"({"nodes": [{"name": "a", "rate": "3"}]})",
            R"(node "a": "rate" must be a number, not "3")"},
           {R"({"nodes": [{"name": "a", "los": 3}]})", R"(node "a": unknown field "los")"},
           {R"({"nodes": [{"rate": 3}]})", R"(nodes[0]: "name" is missing)"},
           {R"({"nodes": [{"name": "a"}], "copies": {"exactly": 2}})", R"(copies: "exactly" is 2)"},
           {R"({"nodes": [{"name": "a"}], "copies": {"at_most": -1}})",
            R"("at_most" must be a whole number)"},
           {R"({"nodes": [{"name": "a"}], "copies": {}})", "give either"},
           {"{\n\"nodes\": [}", "line 2"},
           {"[]", "must be an object"},
       }) {
    expect_refused({"place", "-"}, input, 1, cause);
  }
}

TEST(Simulate, EachCommandHasHelpWithAnExample) {
  EXPECT_THAT(run_structcache({"place", "--help"}).out, HasSubstr("Example:\n  structcache place"));
  for (const std::string study : {"objects", "tree", "siblings"}) {
    EXPECT_THAT(run_structcache({"simulate", study, "--help"}).out,
                HasSubstr("Example:\n  structcache simulate " + study));
  }
}

TEST(Simulate, ReplaysALogAndExplainsWhatItSkipped) {
  const std::string log = "object,size\na,60\nb,60\nb,60\nc,much\na,60\n";
  const auto report = simulate({"objects", "-", "--size", "100,100%", "--policy", "lru"}, log);
  EXPECT_EQ(report["results"][0]["hits"], 1);
  EXPECT_EQ(report["results"][0]["origin_bytes"], 180);
  EXPECT_EQ(report["results"][1]["size"], 120);
  EXPECT_EQ(report["results"][1]["hit_ratio"], 0.5);
  EXPECT_EQ(report["skipped"].size(), 1);
  EXPECT_THAT(run_structcache({"simulate", "objects", "-"}, log).err,
              HasSubstr("skipped 1 line like standard input:5, which has a size"));
}

TEST(Simulate, TheNasaTraceHasItsKnownHits) {
  const char* folder = std::getenv("STRUCTCACHE_TEST_DATA");  // NOLINT(concurrency-mt-unsafe)
  if (!folder) GTEST_SKIP() << "Set STRUCTCACHE_TEST_DATA to a folder with traces/nasa.csv.gz.";
  const auto results = simulate({"objects", std::string(folder) + "/traces/nasa.csv.gz", "--size",
                                 "14437607", "--policy", "lru,gdfs"})["results"];
  EXPECT_EQ(results[0]["hits"], 24'663);
  EXPECT_NEAR(results[1]["hits"].get<double>(), 27'616, 20);
}

TEST(Simulate, ASeedMakesARunRepeatable) {
  const auto with_seed = [](const std::string& seed) {
    return simulate({"tree", "--requests", "2000", "--objects", "300", "--seed", seed})["results"];
  };
  EXPECT_EQ(with_seed("7"), with_seed("7"));
  EXPECT_NE(with_seed("7"), with_seed("8"));
}

TEST(Simulate, EachPresetRunsAndAnyListBecomesTheAxis) {
  const TempFolder folder;
  for (const auto& [study, preset] :
       std::vector<std::pair<std::string, std::string>>{{"tree", "path-paper"},
                                                        {"tree", "tree-paper"},
                                                        {"siblings", "sibling-paper"},
                                                        {"siblings", "sibling-paper-trace"}}) {
    const auto results =
        simulate({study, "--preset", preset, "--requests", "400", "--zipf", "1.5,3", "--size", "4%",
                  "--epoch", "1h", "--svg", folder.path("c.svg")})["results"];
    EXPECT_EQ(results.front()["zipf"], 1.5) << preset;
    EXPECT_LT(results.back()["cost"], results.front()["cost"]) << preset;
    expect_svg_with(folder.path("c.svg"), ">zipf<");
  }
}

TEST(Simulate, TakesItsNetworkFromAClusterFile) {
  const TempFolder folder;
  const auto cluster = folder.write("c.json", R"({"cache": {"size": "1MiB"}, // not the network's
      "cluster": {"secret": "s", "nodes": [{"name": "core", "address": "core:3128", "link_cost": 16},
        {"name": "a", "parent": "core", "link_cost": 1}, {"name": "b", "parent": "core", "link_cost": 1}]}})");
  const auto costs = [&](const std::string& study, const std::string& scheme) {
    const auto report = simulate(
        {study, "-", "--cluster", cluster, "--size", "1KB", "--scheme", scheme, "--timeline", "3"},
        "client,object,size\nx,o,9\ny,o,9\ny,o,9\n");
    std::vector<double> each;
    for (const auto& result : report["results"]) each.push_back(result["cost"]);
    return each;
  };
  EXPECT_THAT(costs("tree", "path"), testing::ElementsAre(17, 1, 0));
  EXPECT_THAT(costs("siblings", "lru"), testing::ElementsAre(17, 2, 0));
}

TEST(Simulate, WrongUsageIsStatus2AndABadFileIsStatus1) {
  expect_refused({"simulate"}, "", 2, "subcommand");
  expect_refused({"simulate", "objects", "--policy", "fifo"}, "", 2, R"(unknown policy "fifo")");
  expect_refused({"simulate", "tree", "--scheme", "path:last-0"}, "", 2, "last-1 to last-8");
  expect_refused({"simulate", "tree", "--size", "big"}, "", 2, "--size");
  expect_refused({"simulate", "tree", "--levels", "0"}, "", 2, "--levels: 0 is not from 1");
  expect_refused({"simulate", "tree", "--size", "1%,2%", "--zipf", "1,2"}, "", 2,
                 "cannot be a list together");
  expect_refused({"simulate", "objects", "-", "--zipf", "1"}, "", 2, "no effect with a trace");
  expect_refused({"simulate", "objects", "-"}, "hello\n", 1, "unknown format");
  expect_refused({"simulate", "tree", "--cluster", "-"}, "{}", 1, R"("cluster.nodes" is missing)");
}

}  // namespace structcache::e2e
