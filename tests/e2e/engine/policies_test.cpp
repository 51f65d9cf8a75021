#include <random>

#include <nlohmann/json.hpp>

#include "tests/e2e/support/codings.hpp"
#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {
namespace {

// About 1 MB that does not compress below 500 KB. Item n has the title "Title n".
std::string large_feed(unsigned seed = 1) {
  std::mt19937 random(seed);
  std::string text = "<rss><channel>";
  for (int number = 1; number <= 500; ++number) {
    std::string story(2000, ' ');
    for (auto& c : story) c = static_cast<char>('a' + random() % 26);
    text += "<item><title>Title " + std::to_string(number) + "</title><category>a</category>" +
            "<category>b</category><story>" + story + "</story></item>";
  }
  return text + "</channel></rss>";
}

}  // namespace

class Policies : public testing::Test {
 protected:
  Policies() { origin.serve("*", fresh(large_feed())); }

  Origin origin;
  const std::string url = origin.url("/feed");
};

TEST_F(Policies, ADocumentFarLargerThanTheCacheHasItsPopularPartsServed) {
  const Proxy proxy({"cache.size=40KiB"});
  proxy.query(url, "//item[title='Title 500']/title");
  for (const auto* query :
       {"//item[title='Title 7']/title", "count(//title)", "/rss/channel/item[last()]/title"}) {
    EXPECT_EQ(proxy.query(url, query).cache(), "derived") << query;
  }
  EXPECT_EQ(origin.request_count(), 1);

  const auto missing = proxy.query(url, "string-length(/rss/channel/item[400]/story)");
  EXPECT_EQ(missing.body, "2000\n");
  EXPECT_EQ(missing.cache(), "miss");
}

TEST_F(Policies, TheFirstItemsOfAFeedAreKeptWhole) {
  const Proxy proxy({"cache.size=40KiB"});
  proxy.query(url, "/rss/channel/item[4]");
  EXPECT_EQ(proxy.query(url, "/rss/channel/item[1]").cache(), "derived");
}

TEST_F(Policies, DocumentsOfOneKindTeachEachOther) {
  const Proxy proxy({"cache.size=80KiB"});
  for (int number = 1; number <= 8; ++number)
    proxy.query(url, "/rss/channel/item[" + std::to_string(number) + "]/story");
  proxy.query(origin.url("/other"), "count(/rss)");
  EXPECT_EQ(proxy.query(origin.url("/other"), "/rss/channel/item[2]/story").cache(), "derived");
}

TEST_F(Policies, FetchingAnUnchangedDocumentAgainKeepsItsAnswers) {
  const Proxy proxy({"cache.size=40KiB", "cache.xml_policy=gdfs"});
  proxy.query(url, "//item[1]/title");
  EXPECT_EQ(proxy.query(url, "//item[2]/title").cache(), "miss");
  EXPECT_EQ(proxy.query(url, "//item[1]/title").cache(), "hit");

  origin.serve("*", fresh(large_feed(2)));
  proxy.query(url, "//item[3]/title");
  EXPECT_EQ(proxy.query(url, "//item[1]/title").cache(), "miss");
}

TEST_F(Policies, ObjectsAndXmlEachKeepWhatIsPopular) {
  const Proxy proxy({"cache.size=100KiB"});
  origin.answer("*", [](const Message& request) {
    return fresh(request.target().starts_with("/feed") ? large_feed() : repeat("x", 8000));
  });
  for (int number = 1; number <= 20; ++number) {
    proxy.get(origin.url("/popular"));
    proxy.query(url, "//title[.='Title " + std::to_string(number) + "']");
  }
  for (int number = 1; number <= 20; ++number) {
    proxy.get(origin.url("/once" + std::to_string(number)));
    proxy.query(url + std::to_string(number), "//title");
  }
  EXPECT_EQ(proxy.get(origin.url("/popular")).cache(), "hit");
  EXPECT_EQ(proxy.query(url, "//title[.='Title 99']").cache(), "derived");
}

TEST_F(Policies, ClassicServesNarrowerQueriesFromAnAnswer) {
  const Proxy proxy({"cache.size=40KiB", "cache.xml_policy=structcache-classic"});
  const std::string item = "/rss/channel/item[9]";
  proxy.query(url, item);
  EXPECT_EQ(proxy.query(url, item + "[category='b']/title").body, "Title 9\n");
  EXPECT_EQ(proxy.query(url, item).cache(), "derived");
  EXPECT_EQ(origin.request_count(), 1);
  EXPECT_EQ(proxy.query(url, item + "/following-sibling::item[1]/title").body, "Title 10\n");
  EXPECT_EQ(origin.request_count(), 2);
}

TEST(SimulateXml, CountsWhatTheDaemonDoes) {
  const TempFolder folder;
  Origin origin;
  for (const auto* name : {"a.xml", "b.xml"})
    origin.serve("/" + std::string(name), fresh(read_file(folder.write(name, large_feed()))));
  const Arguments queries = {"a.xml?//item[1]/title", "a.xml?//item[1]/title",
                             "a.xml?//item[2]/title", "b.xml?//item[2]/title",
                             "a.xml?//item[300]/story"};
  std::string lines = "# a comment\n";
  for (const auto& query : queries) lines += origin.url("/" + query) + "\n";

  for (const std::string policy : {"structcache", "gdfs"}) {
    const Proxy proxy({"cache.size=40KiB", "cache.xml_policy=" + policy});
    for (const auto& query : queries) proxy.get(origin.url("/" + query));
    const auto simulated = run_structcache({"simulate", "xml", folder.path(), "--queries",
                                            folder.write("queries", lines), "--size", "40KiB",
                                            "--policy", policy, "--format", "json"});
    const auto row = nlohmann::json::parse(simulated.out).at("results").at(0);
    EXPECT_EQ(row.at("hit_ratio"), static_cast<double>(proxy.statistic("hits")) / 5) << policy;
    EXPECT_EQ(row.at("origin_bytes"), proxy.statistic("origin_bytes")) << policy;
  }
}

TEST(SimulateXml, ASeedRepeatsEachWorkloadAndItsChart) {
  const TempFolder folder;
  folder.write("a.xml", large_feed());
  const auto chart = [&](const std::string& workload, const std::string& seed) {
    const auto finished =
        run_structcache({"simulate", "xml", folder.path(), "--workload", workload, "--requests",
                         "40", "--seed", seed, "--size", "2%", "--policy", "gds,structcache",
                         "--svg", folder.path("chart.svg"), "--metric", "byte_hit_ratio"});
    EXPECT_THAT(finished.out, HasSubstr("byte hit ratio")) << finished.err;
    return read_file(folder.path("chart.svg"));
  };
  std::set<std::string> charts;
  for (const auto* workload : {"similar", "subsets", "paths", "predicates", "mix"})
    charts.insert(chart(workload, "1"));
  EXPECT_GT(charts.size(), 2);
  EXPECT_TRUE(charts.contains(chart("mix", "1")));
}

TEST(SimulateXml, NamesWhatIsWrong) {
  const TempFolder folder;
  const auto error_with = [&](Arguments more, int status) {
    more.insert(more.begin(), {"simulate", "xml", folder.path()});
    const auto finished = run_structcache(more);
    EXPECT_EQ(finished.status, status);
    return finished.err;
  };
  EXPECT_THAT(error_with({}, 1), HasSubstr("no .xml"));
  folder.write("a.xml", "<a/>");
  EXPECT_THAT(error_with({"--policy", "fifo"}, 2), HasSubstr("packed-documents"));
  EXPECT_THAT(error_with({"--policy", "gdfs:no-scores"}, 2), HasSubstr("no option"));
  EXPECT_THAT(error_with({"--queries", folder.write("q", "a.xml?/a\nb.xml?/a")}, 1),
              HasSubstr("line 2: there is no document named b.xml"));
  folder.write("b.xml", "<a><b></a>");
  EXPECT_THAT(error_with({}, 1), HasSubstr("b.xml"));
}

}  // namespace structcache::e2e
