#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

std::string value_of_call(const std::string& expression) {
  return values("<r><n>3</n><n>-1.5</n><n>12</n><w>Ab</w><w/><w>c d</w><p>^A</p></r>", expression);
}

TEST(AddedFunctions, HaveTheMeaningsOfXPath2) {
  for (const auto& [expression, expected] : std::vector<std::pair<std::string, std::string>>{
           {"lower-case('ABc!D')", "abc!d"},
           {"upper-case('abCd0')", "ABCD0"},
           {"upper-case('straße ǆ привет')", "STRASSE Ǆ ПРИВЕТ"},
           {"lower-case('ΟΔΟΣ ΣΑΣ É')", "οδος σας é"},
           {"ends-with('tattoo', 'too')", "true"},
           {"ends-with('too', 'tattoo')", "false"},
           {"ends-with(//none, '')", "true"},
           {"string-join(//w, ', ')", "Ab, , c d"},
           {"string-join(//none, ',')", ""},
           {"string-join('one', ',')", "one"},
           {"min(//n)", "-1.5"},
           {"max(//n)", "12"},
           {"avg(//n)", "4.5"},
           {"max(7)", "7"},
           {"concat(min(//none), avg(//none), max(//n | //w))", "NaNNaNNaN"},
           {"matches('abracadabra', '^a.*a$')", "true"},
           {"matches('abracadabra', '^bra')", "false"},
           {"matches('ÉTÉ', '^été$', 'i')", "true"},
           {"concat(matches('a\nb', 'a.b'), matches('a\nb', 'a.b', 's'))", "falsetrue"},
           {"concat(matches('a\nb', '^b'), matches('a\nb', '^b', 'm'))", "falsetrue"},
           {"matches('ab c', 'a b [ ] c', 'x')", "true"},
           {"//w[matches(., /r/p)]", "Ab"},
       }) {
    EXPECT_EQ(value_of_call(expression), expected) << expression;
  }
}

TEST(AddedFunctions, ChangeTheCaseOfLongTexts) {
  EXPECT_EQ(values("<r>" + repeated("éa", 3000) + repeated(" ΑΣ", 3000) + "</r>", "lower-case(/)"),
            repeated("éa", 3000) + repeated(" ας", 3000));
}

TEST(Matches, DoesNotBacktrack) {
  EXPECT_EQ(values("<r>" + repeated("a", 100'000) + "</r>", "matches(/r, '(a+)+b')"), "false");
}

TEST(Matches, RefusesBadAndOversizedPatternsWhenTheQueryIsParsed) {
  const auto failure = [](const std::string& text) {
    return failure_of([&] { Query::parse(text, {}); });
  };
  EXPECT_THAT(failure("matches(., '(')"), fails(Fault::invalid_query, "missing )"));
  EXPECT_THAT(failure("matches(., '(a)\\1')"), fails(Fault::invalid_query, "invalid escape"));
  EXPECT_THAT(failure("matches(., 'a', 'g')"), fails(Fault::invalid_query, "flags"));
  EXPECT_THAT(failure("matches(., '\\pL{1000}')"), fails(Fault::query_limit, "too large"));
  EXPECT_THAT(failure("matches(., '" + repeated("a", 1025) + "')"),
              fails(Fault::query_limit, "1024 bytes"));
  EXPECT_THAT(failure("matches(., '[" + repeated("\\PL", 9) + "]')"),
              fails(Fault::query_limit, "more than 8 of"));
  EXPECT_THAT(failure("/a" + repeated("[matches(., '\\pL{4}')]", 2)),
              fails(Fault::query_limit, "too large"));
  EXPECT_THAT(failure("/a" + repeated("[matches(., 'a')]", 9)),
              fails(Fault::query_limit, "more than 8 times"));
}

TEST(Matches, RefusesASearchThatCouldOutlastTheLimit) {
  EXPECT_THAT(
      failure_of([] { values("<r>" + repeated("a", 1 << 20) + "</r>", "matches(/, 'a.{500}b')"); }),
      fails(Fault::query_limit, "too long for this pattern"));
}

TEST(Timestamp, ReadsTheDatesOfRssAtomAndXmltv) {
  for (const std::string date :
       {"Tue, 10 Jun 2003 09:41:00 GMT", " 10 Jun 2003 09:41 UT\n", "Tue, 10 Jun 03 05:41:00 EDT",
        "Tuesday, 10 June 2003 2:41:00 pdt", "Di., 10 Jun 2003 11:41:00 CEST",
        "Tue,10-Jun-2003 15:11:00 +0530", "Tue, 10 Jun 2003 11:41:00 GMT+2",
        "Tue, 10 Jun 2003 09:41:00 +0000 (UTC)", "Tue, 10 Jun 2003 09:41:00",
        "2003-06-10T09:41:00Z", "2003-06-09T23:41:00.000-10:00", "2003-06-10 09:41",
        "20030610104100 +0100", "200306101041 BST", "20030610094100"}) {
    EXPECT_EQ(value_of_call("timestamp('" + date + "')"), "1055238060") << date;
  }
  EXPECT_EQ(value_of_call("timestamp('1969-12-31T23:59:59.5Z')"), "-0.5");
  EXPECT_EQ(value_of_call("timestamp('2000-02-29')"), "951782400");
  EXPECT_EQ(value_of_call("timestamp('1 Jan 99')"), "915148800");
}

TEST(Timestamp, IsNaNRatherThanAGuess) {
  for (const std::string date :
       {"", "yesterday", "01/02/2024", "2023-02-29", "2024-13-01", "10 Jun 2003 25:00 GMT",
        "10 Jun 2003 09:41 IST", "10 Jun 2003 09:41 PM", "10 Foo 2003", "2003-06-10T09:41:00+25:00",
        "2003-06-10T09:41:00Z and more", "2003061", "10 Jun 2003 09:41 EST-1"}) {
    EXPECT_EQ(value_of_call("timestamp('" + date + "')"), "NaN") << date;
  }
}

}  // namespace
}  // namespace structcache::xml
