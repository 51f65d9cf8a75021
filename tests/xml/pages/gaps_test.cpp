#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

constexpr std::string_view gappy_feed =
    "<feed xmlns:p='urn:p' xml:lang='en'><item n='1'><title>A</title><body>x<b>y</b></body></item>"
    "<item n='2'><title>B</title><body><p:c/></body></item></feed>";

std::string ask_without(const std::set<std::string>& paths, std::string_view expression,
                        Format format = Format::text, std::string_view text = gappy_feed) {
  const auto whole = read_document(text, {});
  const auto rest = remainder_of(*whole, plan_without(whole->summary(), paths));
  return try_query(*rest, Query::parse(expression, ample), format).value_or("gap");
}

TEST(Gaps, LeaveAnswersThatDoNotReadIntoThem) {
  const std::set<std::string> bodies = {"/feed/item/body"};
  EXPECT_EQ(ask_without(bodies, "/feed/item/title"), "A\nB\n");
  EXPECT_EQ(ask_without(bodies, "count(//body)"), "2\n");
  EXPECT_EQ(ask_without(bodies, "//item[title = 'B']/@n"), "2\n");
  for (const auto* expression :
       {"/feed/item[1]", "count(//b)", "count(//*)", "count(//body/node())"}) {
    EXPECT_EQ(ask_without(bodies, expression), "gap") << expression;
  }
}

TEST(Gaps, HideNoNameThatTheSummaryRulesOut) {
  EXPECT_EQ(ask_without({"/feed"}, "count(//absent | /feed/item/absent)"), "0\n");
}

TEST(Gaps, AmongAttributesMatterForMarkupButNotForText) {
  EXPECT_EQ(ask_without({"/feed/item/@n"}, "/feed/item[2]"), "B\n");
  EXPECT_EQ(ask_without({"/feed/item/@n"}, "count(//@n)"), "2\n");
  EXPECT_EQ(ask_without({"/feed/item/@n"}, "/feed/item[2]", Format::xml), "gap");
}

TEST(Gaps, AmongInheritedAttributesAreNoticed) {
  EXPECT_EQ(ask_without({"/feed/@xmlns:p"}, "//p:c", Format::xml), "gap");
  EXPECT_EQ(ask_without({"/feed/@xml:lang"}, "//title[lang('en')]"), "gap");
}

TEST(Gaps, LeaveTheFirstRecordsOfAList) {
  const auto whole =
      in_runs(*read_document("<r>" + repeated("<a>0123456789</a>", 50) + "</r>", {}), 100);
  LayerPlan plan(whole->summary().size());
  for (auto& layers : plan) std::fill(layers.begin() + 1, layers.end(), left_out);
  const auto rest = remainder_of(*whole, plan);
  EXPECT_EQ(try_query(*rest, Query::parse("//a[2]", ample), Format::text), "0123456789\n");
  EXPECT_EQ(try_query(*rest, Query::parse("count(//a)", ample), Format::text), std::nullopt);
}

TEST(Gaps, DoNotChangeWhichChildrenAreArrays) {
  EXPECT_EQ(
      ask_without({"/r/x/a"}, "/r/a", Format::json, "<r><a><b>1</b></a><x><a><b/><b/></a></x></r>"),
      R"({"count": 1, "results": [{"a": {"b": ["1"]}}]})");
}

TEST(Gaps, LeaveIdsAndRepairs) {
  const auto* text = "<!DOCTYPE r [<!ATTLIST a k ID #IMPLIED>]><r><a k='x'>&</a><b>2</b></r>";
  EXPECT_EQ(ask_without({"/r/b/text()"}, "id('x')", Format::text, text), "&\n");
  EXPECT_EQ(ask_without({"/r/a/@k"}, "id('x')", Format::text, text), "gap");
  const auto whole = read_document(text, {});
  EXPECT_EQ(remainder_of(*whole, plan_without(whole->summary(), {"/r"}))->repairs(),
            Tokens{"bare-ampersand"});
}

TEST(Gaps, CannotPassForAWholeDocument) {
  const auto whole = read_document(gappy_feed, {});
  const auto rest = remainder_of(*whole, plan_without(whole->summary(), {"/feed/item"}));
  EXPECT_FALSE(whole->has_gaps());
  EXPECT_TRUE(rest->has_gaps());
  EXPECT_THROW(answer(*rest, Query::parse("/", ample), Format::xml, ample), std::logic_error);
  EXPECT_THROW(page_file_of(*rest), std::logic_error);
}

TEST(Pages, CanBeDeeperThanTheStackAndWiderThanARun) {
  std::string wide = "<r";
  for (int i = 0; i < 70'000; ++i) wide += " a" + std::to_string(i) + "='v'";
  for (const auto& text :
       {repeated("<a>", 70'000) + repeated("x</a>", 70'000), wide + "><b/></r>"}) {
    const auto whole = read_document(text, {.limits = {.max_depth = 70'000}});
    const auto restored = restore_document(pages_of(*whole, LayerPlan(whole->summary().size()), 1));
    for (const auto* expression :
         {"/", "count((//*)[last()]/ancestor::*)", "/*/@a69999", "count(/*/*/preceding::*)"}) {
      const auto query = Query::parse(expression, ample);
      EXPECT_TRUE(answer(restored, query, Format::xml, ample) ==
                  answer(*whole, query, Format::xml, ample))
          << expression;
    }
    EXPECT_EQ(answer(restored, Query::parse("count(//@* | //text())", ample), Format::text, ample),
              "70000\n");
  }
}

TEST(Pages, AreRefusedWhenCutShort) {
  const auto whole = read_document(gappy_feed, {});
  const auto page = *pages_of(*whole, LayerPlan(whole->summary().size()), 1).front();
  for (std::size_t size = 0; size < page.size(); ++size) {
    const auto cut = std::make_shared<const std::string>(page.substr(0, size));
    EXPECT_THROW(restore_document({&cut, 1}), DamagedPage) << size;
  }
}

TEST(Pages, LeanOnEarlierOnesAndOnADictionary) {
  std::string text;
  for (int i = 0; i < 1000; ++i) text += std::to_string(hash_text(text));
  PageWriter writer(3);
  writer.begin_row(2 * text.size());
  const std::array row = {writer.write(text), writer.write(text)};
  EXPECT_LT(row[1]->size(), row[0]->size() / 10);
  EXPECT_EQ(decompress_pages(std::span(row).first(1)), text);
  EXPECT_EQ(decompress_pages(row), text + text);

  PageWriter leaning(3, text);
  leaning.begin_row(text.size());
  const auto page = leaning.write(text);
  EXPECT_LT(page->size(), row[0]->size() / 10);
  EXPECT_EQ(decompress_pages({&page, 1}, text), text);
}

}  // namespace
}  // namespace structcache::xml
