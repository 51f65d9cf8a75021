#include <chrono>
#include <string>
#include <thread>

#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

std::string answer_under(const QueryLimits& limits, const std::string& bytes,
                         const std::string& expression, Format format = Format::text) {
  return answer(*read_document(bytes, {}), Query::parse(expression, limits), format, limits);
}

std::string list_of(std::size_t items) {
  return "<r>" + repeated("<a>text</a>", items) + "</r>";
}

TEST(QueryLimit, RunawayWorkIsStopped) {
  const QueryLimits brief{.max_time = std::chrono::milliseconds(20)};
  const auto bytes = list_of(50'000);
  for (const auto* expression :
       {"count(//*/following::*[last()])", "//a[preceding::a[following::b]]",
        "//a[following-sibling::b]", "//a[contains(.., concat(., 'x'))]",
        "translate(/, concat(translate(/, 'tex', 'y'), /), '')"}) {
    EXPECT_THAT(failure_of([&] { answer_under(brief, bytes, expression); }),
                fails(Fault::query_limit, "20 ms"))
        << expression;
  }
}

TEST(QueryLimit, WorkingMemoryIsLimited) {
  const QueryLimits small{.max_time = std::chrono::minutes(1), .max_working_bytes = 100'000};
  const auto bytes = list_of(10'000);
  for (const auto* expression : {"count(//a | //text())", "string-length(concat(/, /, /, /))"}) {
    EXPECT_THAT(failure_of([&] { answer_under(small, bytes, expression); }),
                fails(Fault::query_limit, "working memory"));
  }
  EXPECT_EQ(answer_under(small, bytes, "count(//a[concat(., ., ., ., .)])"), "10000\n");
}

TEST(QueryLimit, TheAnswerMayFillItsLimitButNotPassIt) {
  for (const auto format : {Format::xml, Format::json, Format::text}) {
    const auto* bytes = "<r xmlns='urn:r'><a>&lt;</a><a>x<b/></a></r>";
    const auto whole = ask(bytes, "//a", format);
    QueryLimits limits{.max_time = std::chrono::minutes(1), .max_answer_bytes = whole.size()};
    EXPECT_EQ(answer_under(limits, bytes, "//a", format), whole);
    --limits.max_answer_bytes;
    EXPECT_THAT(failure_of([&] { answer_under(limits, bytes, "//a", format); }),
                fails(Fault::query_limit, "the answer is larger"));
  }
}

TEST(QueryLimit, NoSettingLetsAQueryOverflowTheStack) {
  const QueryLimits lax{1 << 20, 1 << 20, std::chrono::minutes(1)};
  const auto deep = repeated("<a>", 1000) + repeated("</a>", 1000);
  EXPECT_EQ(answer_under(lax, deep, "0" + repeated("+1", 50'000)), "50000\n");
  EXPECT_EQ(answer_under(lax, deep, repeated("-", 50'001) + "1"), "-1\n");
  EXPECT_EQ(answer_under(lax, deep, "count(" + repeated("a/../", 50'000) + "a)"), "1\n");
  EXPECT_EQ(
      answer_under(lax, deep,
                   repeated("self::node()[1]/a[a]/../a[a]/../a[", 256) + "1" + repeated("]", 256)),
      "\n");
  EXPECT_THAT(failure_of([&] { Query::parse(repeated("(", 100'000), lax); }),
              fails(Fault::query_limit, "256 levels"));
}

TEST(SharedDocument, ServesSeveralThreadsAtOnce) {
  const QueryLimits patient{.max_time = std::chrono::minutes(1)};
  const auto document = read_document(list_of(2000), {});
  const auto query = Query::parse("count(//a[. = /r/a[1]]/namespace::*)", patient);
  Tokens answers(4);
  std::vector<std::jthread> threads;
  for (auto& slot : answers) {
    threads.emplace_back([&] { slot = answer(*document, query, Format::text, patient); });
  }
  threads.clear();
  EXPECT_THAT(answers, testing::Each("2000\n"));
}

}  // namespace
}  // namespace structcache::xml
