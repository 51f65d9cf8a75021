#include <random>
#include <string>
#include <vector>

#include <fmt/format.h>

#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/libxml2_oracle.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

// Lists long enough for summaries to be made, and queries whose predicates share work.
class ListGenerator {
 public:
  explicit ListGenerator(unsigned seed) : random_(seed) {}

  std::string document() { return "<r n='0'>" + records(45, 2) + "</r>"; }

  std::string query() {
    const auto start =
        any({"//a", "//a", "//*", "/r/*", "//p", "//@k", "//text()", "(//a | //a/@k)"});
    if (random_() % 3 == 0) return start + "/" + step() + any({"", "", "/" + step()});
    if (random_() % 8 == 0) return "(" + start + ")" + position() + any({"", position()});
    return start + "[" + comparison() + "]";
  }

 private:
  std::string any(const std::vector<std::string>& choices) {
    return choices[random_() % choices.size()];
  }

  std::string value() {
    return any({"1", "1.0", "-0", "0", "x", "", std::to_string(random_() % 40),
                std::to_string(random_() % 40)});
  }

  std::string records(std::size_t count, int depth) {
    std::string text;
    for (; count > 0; --count) {
      const auto name = any({"a", "a", "a", "b"});
      text += "<" + name + " n='" + std::to_string(++serial_) + "'";
      text += " k='" + value() + "'>";
      for (auto values = random_() % 3; values > 0; --values) text += "<p>" + value() + "</p>";
      if (depth > 0 && random_() % 10 == 0) text += records(random_() % 8, depth - 1);
      text += "</" + name + ">";
    }
    return text;
  }

  std::string position() {
    return any({"[position() < 3]", "[2.5 >= position()]", "[position() <= 4 and @k > 3]",
                "[position() = 1 or 4 > position()]", "[position() < 2 or p]", "[position() < 0]",
                "[position() > 1]", "[position() < 4 and position() < last() - 20]", "[2]",
                "[position() < 3 = false()]", "[position() > count(//b) - 5]", "[p]"});
  }

  // libxml2 has another idea of what follows an attribute, so that axis starts from elements.
  std::string step() {
    auto text = any({"following-sibling::", "preceding-sibling::", "preceding::",
                     "self::*/following::", "ancestor::", "parent::"});
    text += any({"a", "b", "*", "node()"});
    for (auto count = random_() % 3; count > 0; --count) text += position();
    return text;
  }

  std::string shared_set() {
    auto text = any({"//", "../", "../../", "parent::a/../", "ancestor::a/", "preceding-sibling::",
                     "following-sibling::", "preceding::", "preceding-sibling::", "preceding::"});
    text += any({"a", "b", "*", "p", "a[p > 9]", "a[@k = 1]", "*[position() < 4]"});
    return text + any({"", "/p", "/@k", "/p[1]", "//p"});
  }

  std::string comparison() {
    const auto own =
        any({".", "p", "@k", "number(@k)", "string(p)", "position()", "../@k", "7", "not(p)"});
    const auto set = shared_set();
    const auto shared = any(
        {set, set, set, set, "count(" + set + ")", "string(" + set + ")", "(@n | " + set + ")"});
    const auto op = any({" = ", " = ", " != ", " < ", " <= ", " > ", " >= "});
    return any({own + op + shared, shared + op + own, "self::*[" + own + op + "following::*/p]"});
  }

  std::mt19937 random_;
  int serial_ = 0;
};

std::string patient_answer(const Document& document, const std::string& expression) {
  const QueryLimits patient{.max_time = std::chrono::minutes(1)};
  return answer(document, Query::parse(expression, patient), Format::text, patient);
}

TEST(QueryPlans, GiveTheAnswersOfLibxml2) {
  for (unsigned seed = 1; seed <= 6; ++seed) {
    ListGenerator generate(seed);
    const auto text = generate.document();
    const auto whole = read_document(text, {});
    const auto document = seed % 2 == 0 ? whole : in_paged_runs(*whole, std::size_t{50} * seed);
    const auto reference = oracle::Libxml2Document::from_text(text);
    for (int round = 0; round < 300; ++round) {
      const auto query = generate.query();
      for (const auto& expression : {query, "(" + query + ")/ancestor-or-self::*[1]/@n"}) {
        ASSERT_EQ(patient_answer(*document, expression), reference.text_answer(expression))
            << expression << "\non " << text;
      }
    }
  }
}

TEST(QueryPlans, LookUpsSelectWhatLibxml2DoesWithIndexesOnAndOff) {
  const auto text = ListGenerator(3).document();
  const auto whole = read_document(text, {});
  const auto reference = oracle::Libxml2Document::from_text(text);
  std::vector<std::string> expressions;
  for (const auto* from : {"//a", "/*/a", "//a//b", "//a/a", "/*/*[3]//p"}) {
    for (const auto* key : {"@k", "p", ".", "p/text()", "a/p[2]", "b/@k", "text()"}) {
      for (const auto* value : {"1", "'1'", "'7'", "''", "7", "'absent'"}) {
        expressions.push_back(fmt::format("{}[{} = {}]/@n", from, key, value));
        expressions.push_back(fmt::format("{}[@n][* and {} = {}][2]/@n", from, value, key));
      }
    }
  }
  int with_results = 0;
  for (const auto& document : {whole, in_runs(*whole, 30), in_paged_runs(*whole, 300)}) {
    for (const auto& expression : expressions) {
      const auto expected = reference.text_answer(expression);
      with_results += expected.empty() ? 0 : 1;
      for (const auto fewest : {std::size_t{0}, std::size_t{4}, SIZE_MAX}) {
        const QueryLimits limits{
            .max_time = ample.max_time, .max_decoded_bytes = 0, .min_indexed_nodes = fewest};
        ASSERT_EQ(answer(*document, Query::parse(expression, limits), Format::text, limits),
                  expected)
            << expression << "\non " << text;
      }
    }
  }
  EXPECT_GT(with_results, 60);
}

TEST(QueryPlans, ReadNothingOutsideTheirReadSet) {
  ListGenerator generate(7);
  const auto whole = in_runs(*read_document(generate.document(), {}), 200);
  auto earlier = Query::parse("/", ample);
  for (int round = 0; round < 400; ++round) {
    const auto query = Query::parse("count(" + generate.query() + ")", ample);
    ReadSet read;
    const auto expected = try_answer(*whole, query, Format::text, ample, read);
    const auto kept = remainder_of(*whole, plan_for(whole->summary(), read));
    ASSERT_EQ(try_query(*kept, query, Format::text), expected) << query.canonical();
    if (const auto other = try_query(*kept, earlier, Format::text)) {
      ASSERT_EQ(*other, answer(*whole, earlier, Format::text, ample)) << earlier.canonical();
    }
    earlier = query;
  }
}

TEST(QueryPlans, WhatFollowsAnAttributeIncludesTheContentOfItsElement) {
  const auto* bytes = "<r><a k='1'><b>1</b><b k='2'>2</b></a><b>3</b></r>";
  EXPECT_EQ(values(bytes, "(//a | //@k | //b)/following::b"), "1|2|3");
  EXPECT_EQ(values("<r>" + repeated("<a k='1'/>", 9) + "<a k='2'><b>2</b></a></r>",
                   "//@k[. = following::b]"),
            "2");
}

// Each takes some milliseconds. Work that grew with the square of the records would take minutes.
TEST(QueryPlans, KeepJoinsAndAggregatesLinear) {
  std::string text = "<r>";
  for (int i = 0; i < 100'000; ++i) {
    text += fmt::format("<a ref='{}'><p>{}</p><x>{}</x></a><b id='{}'/>", 2 * i, i, i / 2, i);
  }
  const auto document = read_document(text + "</r>", {});
  for (const auto& [expression, count] : std::vector<std::pair<std::string, int>>{
           {"//a[@ref=//b/@id]", 50'000},
           {"//a[//b/@id = @ref + 1]", 50'000},
           {"//a[p > sum(//p) div count(//p)]", 50'000},
           {"//a[not(p < ../a/p)]", 1},
           {"//p[not(../../a/p > .)]", 1},
           {"//a[position() > count(//a) - 5]", 5},
           {"//a/following-sibling::a[position() < 3]", 99'999},
           {"//a/preceding::a[position() > 1][2 >= position()]", 99'998},
           {"//a/following::b", 100'000},
           {"//a/preceding-sibling::b[@id > 0]", 99'998},
           {"//p/ancestor::*[count(a) > 1]", 1},
           {"//a[not(x = preceding-sibling::a/x)]", 50'000},
           {"//a[not(x = following-sibling::a/x)]", 50'000},
           {"//x[not(. = preceding::x)]", 50'000},
           {"//a[not(preceding-sibling::a/x >= x)]", 50'000},
       }) {
    EXPECT_EQ(patient_answer(*document, "count(" + expression + ")"), std::to_string(count) + "\n")
        << expression;
  }
}

TEST(QueryPlans, NestedRecordsDoNotUndoTheWorkForTheirContainer) {
  const auto document =
      read_document("<r>" + repeated("<a><p>1</p><a><p>2</p></a></a>", 100'000) + "</r>", {});
  EXPECT_EQ(patient_answer(*document, "count(//a[not(p < ../a/p)])"), "200000\n");
}

}  // namespace
}  // namespace structcache::xml
