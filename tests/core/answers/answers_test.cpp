#include <gtest/gtest.h>

#include "core/answers/answer.hpp"
#include "core/answers/query_memo.hpp"
#include "core/answers/query_split.hpp"
#include "core/answers/redirect_trail.hpp"
#include "xml/read/reader.hpp"

namespace structcache::core {
namespace {

std::string split(std::string_view target) {
  const auto parts = split_query(target);
  return parts ? std::string(parts->source) + " | " + parts->expression : "whole";
}

Answer answer_on(std::string_view document, Representation representation = {}) {
  return *make_answer(*xml::read_document(document, {}),
                      {xml::Query::parse("/t/a", {}), representation, {}});
}

}  // namespace

TEST(QuerySplit, IsAtTheFirstMarkThatStartsAnExpression) {
  EXPECT_EQ(split("/f?a=1?b?/x?/y"), "/f?a=1?b | /x?/y");
  EXPECT_EQ(split("/f?%28/x)"), "/f | (/x)");
  EXPECT_EQ(split("/f?%63ount%28/x)"), "/f | count(/x)");
  for (const auto* target : {"/f", "/f?", "/f?count", "/f?counter(1)", "/f?next=/x", "/f?%252Fx"}) {
    EXPECT_EQ(split(target), "whole") << target;
  }
}

TEST(QuerySplit, AFormEncoderIsKnownByItsSlashes) {
  EXPECT_EQ(split("/f?%2Fx+or+%2fy="), "/f | /x or /y");
  EXPECT_EQ(split("/f?%2Fx+/y="), "/f | /x+/y=");
  EXPECT_EQ(split("/f?round(1+2)"), "/f | round(1+2)");
}

TEST(Answer, ItsTagDependsOnItsOwnBytesAndForm) {
  const auto tag = [](const Answer& answer) { return answer.fields.joined("ETag"); };
  const auto first = tag(answer_on("<t><a>1</a><b>1</b></t>"));
  EXPECT_EQ(first, tag(answer_on("<t><a>1</a><b>2</b></t>")));
  EXPECT_NE(first, tag(answer_on("<t><a>2</a><b>1</b></t>")));
  EXPECT_NE(first, tag(answer_on("<t><a>1</a><b>1</b></t>", {xml::Format::text})));
}

TEST(Answer, TakesNothingThatDescribesTheSourcesBytes) {
  const auto fields = answer_fields(answer_on("<t/>"), {{"ETag", "\"source\""},
                                                        {"Content-Encoding", "gzip"},
                                                        {"Content-MD5", "x"},
                                                        {"Expires", "0"}});
  EXPECT_EQ(fields.count("ETag"), 1);
  EXPECT_FALSE(fields.has("Content-Encoding") || fields.has("Content-MD5"));
  EXPECT_EQ(fields.get("Expires"), "0");
}

TEST(Answer, IsNotCompressedForAClientThatForbidsTransforming) {
  EXPECT_EQ(Representation::wanted_by({{"Accept-Encoding", "gzip, br;q=0.5"}}).coding,
            Coding::gzip);
  EXPECT_EQ(
      Representation::wanted_by({{"Accept-Encoding", "gzip"}, {"Cache-Control", "no-transform"}})
          .coding,
      Coding::identity);
}

TEST(QueryMemo, KeepsWhatIsInUseAndForgetsTheRest) {
  QueryMemo memo({});
  const auto used = memo.parse("/used");
  const auto unused = memo.parse("/unused");
  for (int i = 0; i < 300; ++i) {
    memo.parse("/" + std::string(1000, 'x') + std::to_string(i));
    ASSERT_EQ(memo.parse("/used"), used);
  }
  EXPECT_NE(memo.parse("/unused"), unused);
}

TEST(RedirectTrail, TheShortestLifetimeAndEveryVaryCount) {
  using namespace std::chrono_literals;
  const Version redirect{.freshness = {.lifetime = 60s}};
  RedirectTrail trail;
  trail.add({{"Vary", "Accept-Language"}}, &redirect, TimePoint(10s));
  Fields answer = {{"Cache-Control", "public, s-maxage=900, must-revalidate"},
                   {"Age", "100"},
                   {"Last-Modified", "x"}};
  trail.restrict(answer, 800s);
  EXPECT_EQ(answer.block(),
            "Age: 100\r\nVary: Accept-Language\r\nCache-Control: must-revalidate, max-age=150\r\n");
}

}  // namespace structcache::core
