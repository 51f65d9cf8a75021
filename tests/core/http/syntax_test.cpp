#include "core/http/syntax.hpp"

#include <gmock/gmock.h>

#include "core/http/date.hpp"
#include "core/http/message.hpp"
#include "core/http/negotiation.hpp"
#include "core/http/range.hpp"

namespace structcache::core {

using testing::ElementsAre;

TEST(Syntax, AListIsNotSplitInsideQuotes) {
  EXPECT_THAT(split_list(R"( a ,, b="c, \"d,", e)"), ElementsAre("a", R"(b="c, \"d,")", "e"));
  EXPECT_THAT(split_list(R"(a="b,", c="d\", e)"), ElementsAre(R"(a="b,")", R"(c="d\")", "e"));
}

TEST(Syntax, DigitsAreNothingElseAndDoNotOverflow) {
  EXPECT_EQ(parse_digits("007"), 7);
  EXPECT_EQ(parse_digits("99999999999999999999999"), UINT64_MAX);
  for (const auto* text : {"", "-1", "+1", "1.0", " 1", "1a"})
    EXPECT_FALSE(parse_digits(text)) << text;
}

TEST(Fields, NamesMatchInAnyCaseAndLinesKeepTheirOrder) {
  Fields fields = {{"Vary", "A"}, {"Other", ""}, {"vary", "B, C"}};
  EXPECT_EQ(fields.get("VARY"), "A");
  EXPECT_EQ(fields.get("other"), "");
  EXPECT_THAT(fields.list("Vary"), ElementsAre("A", "B", "C"));
  fields.extend("Vary", "D");
  EXPECT_EQ(fields.block(), "Other: \r\nVary: A, B, C, D\r\n");
}

TEST(Fields, MayBeAddedToThemselves) {
  Fields fields = {{"A", "1"}};
  fields.add(fields);
  EXPECT_EQ(fields.block(), "A: 1\r\nA: 1\r\n");
}

TEST(Fields, NoValueCanStartAFieldOfItsOwn) {
  const Fields fields = {{"A", "1\r\nB: 2"}};
  EXPECT_FALSE(fields.has("B"));
  EXPECT_EQ(fields.block(), "A: 1  B: 2\r\n");
}

TEST(Fields, ALineBreakIsFoundAtAnyPlaceOfAValue) {
  for (std::size_t size = 1; size <= 25; ++size) {
    for (std::size_t at = 0; at < size; ++at) {
      for (const char breaking : {'\r', '\n', '\0'}) {
        std::string value(size, size % 2 == 0 ? 'x' : '\xe9');
        auto expected = value;
        value[at] = breaking;
        expected[at] = ' ';
        EXPECT_EQ(Fields({{"A", value}}).get("A"), expected);
      }
    }
  }
}

TEST(Fields, EndToEndDropsWhatConnectionNames) {
  const Fields fields = {
      {"Connection", "x-hop"}, {"X-Hop", "1"}, {"TE", "trailers"}, {"Host", "h"}, {"Kept", "1"}};
  EXPECT_EQ(end_to_end(fields, {"Host"}).block(), "Kept: 1\r\n");
}

TEST(Dates, AllThreeFormatsAreRead) {
  const TimePoint time(std::chrono::seconds(784111777));
  for (const auto* text : {"Sun, 06 Nov 1994 08:49:37 GMT", "Sunday, 06-Nov-94 08:49:37 GMT",
                           "Sun Nov  6 08:49:37 1994"}) {
    EXPECT_EQ(parse_date(text), time) << text;
  }
  EXPECT_EQ(format_date(time), "Sun, 06 Nov 1994 08:49:37 GMT");
}

TEST(Dates, NothingElseIs) {
  for (const auto* text :
       {"", "0", "Sun, 31 Nov 1994 08:49:37 GMT", "Sun, 06 Nov 1994 24:49:37 GMT",
        "Sun, 06 Nov 1994 08:49:37 UTC", "Sun, 6 Nov 1994 08:49:37 GMT"}) {
    EXPECT_FALSE(parse_date(text)) << text;
  }
}

TEST(Negotiation, WeightsComeFirstThenNamesThenTheTieBreak) {
  constexpr std::array<std::string_view, 2> offers = {"a/x", "b/y"};
  EXPECT_EQ(negotiate("a/x;q=0.5, b/*", offers, TieBreak::client_order), 1);
  EXPECT_EQ(negotiate("*/*, b/y", offers, TieBreak::client_order), 1);
  EXPECT_EQ(negotiate("b/y, a/x", offers, TieBreak::client_order), 1);
  EXPECT_EQ(negotiate("b/y, a/x", offers, TieBreak::offer_order), 0);
  EXPECT_EQ(negotiate("*/*, a/x;q=0", offers, TieBreak::offer_order), 1);
  EXPECT_FALSE(negotiate("c/z", offers, TieBreak::offer_order));
}

TEST(Ranges, SelectAPartTheWholeOrNothing) {
  const auto chosen = [](std::string_view range, std::uint64_t size = 10) -> std::string {
    const auto choice = choose_range(range, size);
    if (choice.kind == RangeChoice::Kind::whole) return "whole";
    if (choice.kind == RangeChoice::Kind::unsatisfiable) return "nothing";
    return std::to_string(choice.offset) + "+" + std::to_string(choice.length);
  };
  EXPECT_EQ(chosen("bytes=2-4"), "2+3");
  EXPECT_EQ(chosen("bytes=2-99999999999999999999999"), "2+8");
  EXPECT_EQ(chosen("bytes=-3"), "7+3");
  EXPECT_EQ(chosen("bytes=-30"), "0+10");
  EXPECT_EQ(chosen("bytes=10-"), "nothing");
  EXPECT_EQ(chosen("bytes=-0"), "nothing");
  EXPECT_EQ(chosen("bytes=0-", 0), "whole");
  for (const auto* range : {"bytes=4-2", "bytes=0-1,3-4", "lines=0-1", "bytes=-", "bytes=a-b"}) {
    EXPECT_EQ(chosen(range), "whole") << range;
  }
}

TEST(Ranges, AreWidenedToWholeBlocks) {
  const auto widened = [](std::string_view range) {
    return RangeSpec::parse(range).value().aligned_to(100).text();
  };
  EXPECT_EQ(widened("bytes=150-200"), "bytes=100-299");
  EXPECT_EQ(widened("bytes=100-199"), "bytes=100-199");
  EXPECT_EQ(widened("bytes=150-"), "bytes=100-");
  EXPECT_EQ(widened("bytes=-5"), "bytes=-104");
  EXPECT_EQ(widened("bytes=-0"), "bytes=-0");
  EXPECT_EQ(widened("bytes=1-18446744073709551615"), "bytes=1-18446744073709551615");
}

TEST(Ranges, AContentRangeMustLieWithinAKnownLength) {
  EXPECT_EQ(ContentRange::parse("bytes 2-4/5").value().span, (ByteSpan{2, 5}));
  for (const auto* invalid : {"bytes 2-5/5", "bytes 4-2/5", "bytes 2-4/*", "bytes */5",
                              "items 2-4/5", "bytes 2-/5", "bytes 0-1/99999999999999999999", ""}) {
    EXPECT_FALSE(ContentRange::parse(invalid)) << invalid;
  }
}

}  // namespace structcache::core
