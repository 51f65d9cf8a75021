#include <fmt/format.h>

#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/expected_records.hpp"
#include "tests/xml/support/generator.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

constexpr std::string_view shelf =
    "<r name='R'><b n='10'><t>é</t><c>x</c><c>y</c></b><b n='9'><t>Z \"q\"</t></b><b/>"
    "<b n='10'><t/></b></r>";

std::string shaped_answer(const QuerySpec& spec, Format format = Format::json) {
  return answer(*read_document(shelf, {}), Query::of(spec, {}), format, ample);
}

std::string shape_failure(const QuerySpec& spec) {
  return failure_of([&] { Query::of(spec, {}); });
}

TEST(Records, HaveAValueOfEachFieldsType) {
  EXPECT_EQ(shaped_answer({.xpath = "//b",
                           .fields = {{"c", "c", true},
                                      {"t", "t"},
                                      {"n", "@n * 2"},
                                      {"has", "boolean(c)"},
                                      {"of", "/r/@name"},
                                      {"at", "position()"}},
                           .limit = 3}),
            R"({"count": 3, "total": 4, "results": [)"
            R"({"t": "é", "n": 20, "has": true, "of": "R", "at": 1, "c": ["x", "y"]}, )"
            R"({"t": "Z \"q\"", "n": 18, "has": false, "of": "R", "at": 2, "c": []}, )"
            R"({"t": null, "n": null, "has": false, "of": "R", "at": 3, "c": []}]})");
}

TEST(Sorting, IsStableAndPutsMissingValuesLastInBothDirections) {
  const auto order_by = [](const std::string& key, bool is_descending) {
    std::string order;
    const auto answer = nlohmann::json::parse(
        shaped_answer({"//b", {{"i", "count(preceding-sibling::b)"}}, key, is_descending}));
    for (const auto& record : answer["results"]) order += record["i"].dump();
    return order;
  };
  EXPECT_EQ(order_by("number(@n)", false), "1032");
  EXPECT_EQ(order_by("number(@n)", true), "0312");
  EXPECT_EQ(order_by("@n", false), "0312");
  EXPECT_EQ(order_by("t", false), "3102");
  EXPECT_EQ(order_by("t", true), "0132");
}

TEST(Paging, AppliesToEveryFormat) {
  const QuerySpec second{.xpath = "//c", .offset = 1, .limit = 5};
  EXPECT_EQ(shaped_answer(second), R"({"count": 1, "total": 2, "results": [{"c": "y"}]})");
  EXPECT_EQ(shaped_answer(second, Format::xml),
            R"(<results count="1" total="2"><result type="element"><c>y</c></result></results>)");
  EXPECT_EQ(shaped_answer(second, Format::text), "y\n");
  EXPECT_EQ(shaped_answer({.xpath = "//c", .offset = SIZE_MAX}),
            R"({"count": 0, "total": 2, "results": []})");
  EXPECT_EQ(shaped_answer({"count(//c)"}), R"({"count": 1, "total": 1, "results": [2]})");
}

TEST(Variables, StayTextWhateverTheyHold) {
  for (const std::string text : {"' or 1 or '", "'\"'", "\"a\"'b'}{limit 1}", "$v", ""}) {
    const QuerySpec spec{.xpath = "concat($v, count(//b[@n = $v]))", .variables = {{"v", text}}};
    EXPECT_EQ(shaped_answer(spec, Format::text), text + "0\n");
    const auto query = Query::of(spec, {});
    const auto restored = Query::restore(query.canonical());
    EXPECT_EQ(restored.canonical(), query.canonical());
    EXPECT_EQ(answer(*read_document(shelf, {}), restored, Format::text, ample), text + "0\n");
  }
  EXPECT_EQ(
      shaped_answer({.xpath = "//b[position() <= $n]/@n", .variables = {{"n", "2"}}}, Format::text),
      "10\n9\n");
}

TEST(Shapes, ThatMakeNoSenseAreRefusedByName) {
  const auto invalid = [](const std::string& words) { return fails(Fault::invalid_query, words); };
  EXPECT_THAT(shape_failure({}), invalid("needs `xpath`"));
  EXPECT_THAT(shape_failure({"//b", {{"t", "t["}}}), invalid("`field.t`: invalid XPath"));
  EXPECT_THAT(shape_failure({"//b", {{"t", "t"}, {"t", "c", true}}}), invalid("`t` twice"));
  EXPECT_THAT(shape_failure({"//b", {{"a\"b", "t"}}}), invalid("the name of a field"));
  EXPECT_THAT(shape_failure({"count(//b)", {{"t", "t"}}}), invalid("selects nodes"));
  EXPECT_THAT(shape_failure({.xpath = "//b", .is_descending = true}), invalid("needs `sort`"));
  EXPECT_THAT(shape_failure({.xpath = "//b", .newest = 1}), invalid("no `xpath`"));
  EXPECT_THAT(shape_failure({.drop = "1"}), invalid("must select nodes"));
  EXPECT_THAT(shape_failure({"//b[$v]"}), invalid("give `var.v`"));
  EXPECT_THAT(shape_failure({.xpath = "$v", .variables = {{"v", "\x01"}}}), invalid("$v is not"));
  EXPECT_THAT(shape_failure({.xpath = "concat($v, $v)", .variables = {{"v", repeated("x", 2048)}}}),
              fails(Fault::query_limit, "longer than 4096 bytes"));
}

QuerySpec random_spec(Generator& generator, unsigned seed) {
  constexpr std::array selections = {"//*", "//a | //b", "/r/*", "//*[@k]", "//text()"};
  constexpr std::array keys = {"@k", "number(@k)", "count(*)", ".", "name()", "boolean(a)", "b"};
  QuerySpec spec{selections.at(seed % selections.size()),
                 {{"nodes", generator.node_set(1)},
                  {"value", generator.scalar(1)},
                  {"shared", "../b/@k"},
                  {"again", "@k = preceding-sibling::*/@k"},
                  {"list", generator.node_set(1), true}}};
  if (seed % 5 != 0) {
    spec.sort = keys.at(seed % keys.size());
    spec.is_descending = seed % 4 < 2;
  }
  if (seed % 11 < 6) spec.offset = seed % 11;
  if (seed % 13 < 8) spec.limit = seed % 13;
  return spec;
}

TEST(Records, EqualWhatLibxml2GivesFieldByFieldFromAnyFormOfTheDocument) {
  for (unsigned seed = 1; seed <= 400; ++seed) {
    Generator generator(seed);
    const auto text = generator.document();
    const auto spec = random_spec(generator, seed);
    const auto query = Query::of(spec, ample);
    const auto& spelling = query.canonical();
    // Outside a predicate, libxml2 has no position to give.
    if (spelling.find("position()") != std::string::npos) continue;
    if (spelling.find("last()") != std::string::npos) continue;
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, spelling));

    const auto whole = read_document(text, {});
    ReadSet read;
    const auto body = try_answer(*whole, query, Format::json, ample, read).value_or("");
    ASSERT_EQ(nlohmann::json::parse(body),
              expected_records(oracle::Libxml2Document::from_text(text), spec));
    EXPECT_EQ(try_query(*in_paged_runs(*whole, 60), Query::restore(spelling), Format::json), body);
    const auto needed = remainder_of(*whole, plan_for(whole->summary(), read));
    EXPECT_EQ(try_query(*needed, query, Format::json), body);
    const auto gappy = remainder_of(*whole, plan_without(whole->summary(), {"/r/a/b", "/r/b/@k"}));
    EXPECT_EQ(try_query(*gappy, query, Format::json).value_or(body), body);
  }
}

TEST(Shapes, LoadOnlyThePagesThatTheyRead) {
  std::mt19937_64 random(1);
  std::string text = "<rss><channel>";
  for (int number = 0; number < 2000; ++number) {
    text += fmt::format("<item n='{0}'><title>T{0}</title><pubDate>{1}</pubDate><text>", number,
                        4000 - number);
    for (int part = 0; part < 100; ++part) text += fmt::format("{:016x}", random());
    text += "</text></item>";
  }
  const auto whole = read_document(text + "</channel></rss>", {});
  const auto file = page_file_of(*whole);
  const auto share_read_by = [&](const QuerySpec& spec) {
    std::size_t bytes = 0;
    const auto query = Query::of(spec, {});
    EXPECT_EQ(try_query(*open_bytes(file, bytes), query, Format::json),
              try_query(*whole, query, Format::json));
    return static_cast<double>(bytes) / static_cast<double>(file.size());
  };
  EXPECT_LT(share_read_by({"//item", {{"t", "title"}}, "number(@n)", true, 0, 20}), 0.03);
  EXPECT_LT(share_read_by({.xpath = "//item", .fields = {{"t", "text"}}, .limit = 3}), 0.03);
  EXPECT_LT(share_read_by({.newest = 3}), 0.03);
  EXPECT_LT(share_read_by({.drop = "//text"}), 0.03);
  EXPECT_GT(share_read_by({.drop = "//title"}), 0.9);
}

}  // namespace
}  // namespace structcache::xml
