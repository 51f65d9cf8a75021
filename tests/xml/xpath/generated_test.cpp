#include <cstddef>
#include <string>

#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/generator.hpp"
#include "tests/xml/support/libxml2_oracle.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

// One random document, read by both libraries.
class GeneratedExpressions : public testing::TestWithParam<unsigned> {
 protected:
  std::string text_answer(const std::string& expression) const {
    const QueryLimits roomy{.max_length = 1 << 20, .max_time = std::chrono::minutes(1)};
    return answer(*document, Query::parse(expression, roomy), Format::text, roomy);
  }

  // Returns whether the expression selected anything.
  bool compare(const std::string& expression) const {
    const auto ours = text_answer(expression);
    EXPECT_THAT(ours, testing::StrEq(reference.text_answer(expression)))
        << expression << "\non " << text;
    const QueryLimits indexed{
        .max_time = ample.max_time, .max_decoded_bytes = 0, .min_indexed_nodes = 0};
    EXPECT_EQ(answer(*paged, Query::parse(expression, ample), Format::text, indexed), ours)
        << expression << "\non " << text;
    return !ours.empty();
  }

  static constexpr int rounds = 500;
  Generator generate{GetParam()};
  std::string text = generate.document();
  std::shared_ptr<const Document> document = read_document(text, {});
  DocumentHandle paged = in_paged_runs(*document, std::size_t{16} * GetParam());
  oracle::Libxml2Document reference = oracle::Libxml2Document::from_text(text);
};

TEST_P(GeneratedExpressions, SelectTheNodesThatLibxml2Selects) {
  int with_results = 0;
  for (int i = 0; i < rounds && !HasFailure(); ++i) {
    const auto expression = generate.node_set(3);
    with_results += compare(expression) ? 1 : 0;
    compare("(" + expression + ")/@n");
  }
  EXPECT_GT(with_results, rounds / 10);
}

TEST_P(GeneratedExpressions, HaveTheValuesThatLibxml2Gives) {
  for (int i = 0; i < rounds && !HasFailure(); ++i) {
    const auto expression = generate.scalar(3);
    compare(expression);
    compare("(/r/*/node())[" + expression + "]");
  }
}

TEST_P(GeneratedExpressions, MeanTheSameInTheirCanonicalSpelling) {
  const QueryLimits roomy{.max_length = 1 << 20};
  for (int i = 0; i < rounds / 2 && !HasFailure(); ++i) {
    const auto expression = i % 2 == 0 ? generate.node_set(3) : generate.scalar(3);
    const auto canonical = Query::parse(expression, roomy).canonical();
    EXPECT_EQ(Query::parse(canonical, roomy).canonical(), canonical) << expression;
    EXPECT_EQ(text_answer(canonical), text_answer(expression)) << expression << "\n" << canonical;
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, GeneratedExpressions, testing::Range(1U, 11U));

}  // namespace
}  // namespace structcache::xml
