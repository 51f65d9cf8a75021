#include <fmt/format.h>

#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/generator.hpp"
#include "tests/xml/support/libxml2_oracle.hpp"
#include "tests/xml/support/shorthand.hpp"
#include "xml/xpath/query_spec.hpp"

namespace structcache::xml {
namespace {

std::string shortened(std::string_view text, const QuerySpec& spec,
                      const LinkResolver& resolve_link = {}) {
  const auto whole =
      answer(*read_document(text, {}), Query::of(spec, ample), Format::xml, ample, resolve_link);
  EXPECT_THAT(whole, testing::StartsWith("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"));
  return whole.substr(whole.find('\n') + 1);
}

TEST(Drop, EqualsTheSameRemovalByLibxml2) {
  using oracle::Libxml2Document;
  for (unsigned seed = 1; seed <= 500; ++seed) {
    Generator generator(seed);
    const auto text = generator.document();
    const auto drop =
        fmt::format("({} | {})[..][not(self::r)]", generator.node_set(2), generator.rooted_path(2));
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, drop));
    const auto query = Query::of({.drop = drop}, ample);
    const auto whole = read_document(text, {});
    ReadSet read;
    const auto body = try_answer(*whole, query, Format::xml, ample, read).value_or("");
    ASSERT_EQ(Libxml2Document::from_text(body).canonical_without("/none"),
              Libxml2Document::from_text(text).canonical_without(drop));
    EXPECT_EQ(try_query(*in_paged_runs(*whole, 60), query, Format::xml), body);
    const auto needed = remainder_of(*whole, plan_for(whole->summary(), read));
    EXPECT_EQ(try_query(*needed, query, Format::xml), body);
  }
}

TEST(Drop, RefusesToLeaveNothing) {
  for (const auto* drop : {"/", "//*"}) {
    EXPECT_THAT(failure_of([&] { shortened("<r/>", {.drop = drop}); }),
                fails(Fault::unfit_query, "nothing would be left"));
  }
}

TEST(Newest, KeepsTheNewestItemsWhereTheyStand) {
  EXPECT_EQ(shortened("<?style a?><rss><channel>\n <title>T</title>"
                      "\n <item><pubDate>1 Jan 2020 10:00 GMT</pubDate></item>"
                      "\n <item><pubDate>1 Jan 2020 12:00 +0500</pubDate></item>\n <item/>"
                      "\n <item><pubDate>1 Jan 2020 06:00 EST</pubDate></item>"
                      "\n <ttl>5</ttl>\n</channel></rss>",
                      {.newest = 2}),
            "<?style a?>\n<rss><channel>\n <title>T</title>"
            "\n <item><pubDate>1 Jan 2020 10:00 GMT</pubDate></item>"
            "\n <item><pubDate>1 Jan 2020 06:00 EST</pubDate></item>"
            "\n <ttl>5</ttl>\n</channel></rss>\n");
}

TEST(Newest, KnowsAtomAndRdfAndDoesWithoutDates) {
  const auto kept = [](std::string_view text, const QuerySpec& spec) {
    return values(shortened(text, spec), "//@n");
  };
  EXPECT_EQ(kept("<a:feed xmlns:a='urn:a'><a:entry n='1'><a:updated>2030</a:updated>"
                 "<a:published>2001</a:published></a:entry>"
                 "<a:entry n='2'><a:updated>2002</a:updated></a:entry></a:feed>",
                 {.newest = 1}),
            "2");
  EXPECT_EQ(kept("<rdf:RDF xmlns:rdf='urn:r' xmlns:dc='urn:d'><channel n='c'/>"
                 "<item n='1'><dc:date>2001-01-01</dc:date></item>"
                 "<item n='2'><dc:date>2001-01-02</dc:date></item></rdf:RDF>",
                 {.newest = 1}),
            "c|2");
  const auto* undated = "<rss><channel><item n='1'/><item n='2'/><item n='3'/></channel></rss>";
  EXPECT_EQ(kept(undated, {.newest = 2}), "1|2");
  EXPECT_EQ(kept(undated, {.newest = 0}), "");
  EXPECT_EQ(kept(undated, {.newest = 9}), "1|2|3");
  EXPECT_EQ(kept(undated, {.drop = "//item[1]", .newest = 2}), "2|3");
  EXPECT_THAT(failure_of([] { shortened("<tv/>", {.newest = 1}); }),
              fails(Fault::unfit_query, "is a <tv>"));
}

TEST(ShortFeeds, StateTheirBase) {
  const auto resolve = [](std::string_view link) { return "http://h/a&b/" + std::string(link); };
  EXPECT_EQ(shortened("<feed/>", {.newest = 1}, resolve),
            "<feed xml:base=\"http://h/a&amp;b/\"/>\n");
  EXPECT_EQ(shortened("<feed k='1' xml:base='c/'/>", {.newest = 1}, resolve),
            "<feed xml:base=\"http://h/a&amp;b/c/\" k=\"1\"/>\n");
  EXPECT_EQ(shortened("<tv/>", {.drop = "//a"}, resolve), "<tv/>\n");
}

TEST(Outline, HasEachPathWithASample) {
  EXPECT_EQ(answer(*read_document("<r><a> </a><a k='v'>\"x\"</a></r>", {}),
                   Query::of({.wants_outline = true}, {}), Format::json, ample),
            R"({"paths": [{"id": 1, "parent": 0, "name": "r", "repeats": false, "sample": ""}, )"
            R"({"id": 2, "parent": 1, "name": "a", "repeats": true, "sample": "\"x\""}, )"
            R"({"id": 4, "parent": 2, "name": "@k", "repeats": false, "sample": "v"}], )"
            R"("is_shortened": false})");
}

}  // namespace
}  // namespace structcache::xml
