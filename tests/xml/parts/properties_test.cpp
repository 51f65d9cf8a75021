// Whatever is kept of a document, an answer from it is the whole document's, byte for byte.

#include <random>

#include "tests/xml/parts/plans.hpp"
#include "tests/xml/support/generator.hpp"
#include "tests/xml/support/shorthand.hpp"
#include "xml/parts/fragment.hpp"

namespace structcache::xml {
namespace {

// Every other document gets a default namespace, and content models that it does not keep to.
std::string varied(std::string text, unsigned seed) {
  if (seed % 2 == 0) return text;
  text.insert(text.find("]>"), "<!ELEMENT a (b, c*)><!ELEMENT c ANY>");
  return text.insert(text.find(" xmlns:p="), " xmlns='urn:r' k='&lt;&#9;&quot;'");
}

class KeptInPart : public testing::TestWithParam<unsigned> {
 protected:
  Query random_query() {
    switch (random() % 4) {
      case 0:
        return Query::parse(generate.scalar(2), ample);
      case 1:
        return Query::parse(generate.rooted_path(2), ample);
      default:
        return Query::parse(generate.node_set(2), ample);
    }
  }

  // About one cell in `one_in` goes into one of the parts from 1 to `last`.
  Plan random_plan(unsigned one_in, PartNumber last) {
    auto plan = uniform_plan(whole->outline(), 0);
    for (auto& [attributes, children] : plan) {
      for (auto* parts : {&attributes, &children}) {
        for (auto& part : *parts) {
          if (random() % one_in == 0) part = static_cast<PartNumber>(1 + random() % last);
        }
      }
    }
    return plan;
  }

  // Returns whether `document` gave an answer.
  bool agrees(const Document& document, const Query& query, Format format) const {
    const auto found = try_query(document, query, format);
    if (found) {
      EXPECT_EQ(*found, answer(*whole, query, format, ample)) << query.canonical() << "\n" << text;
    }
    return found.has_value();
  }

  bool selects_nodes(const Query& query) const {
    const auto body = answer(*whole, query, Format::xml, ample);
    return body.find("type=\"element\"") != std::string::npos ||
           body.find("type=\"attribute\"") != std::string::npos;
  }

  std::mt19937 random{GetParam()};
  Generator generate{GetParam()};
  std::string text = varied(generate.document(), GetParam());
  std::shared_ptr<const Document> whole = read_document(text, {});
};

TEST_P(KeptInPart, EveryPrefixOfThePartsGivesTheRightAnswerOrNone) {
  int answered_among_gaps = 0;
  int missed = 0;
  for (unsigned round = 0; round < 8 && !HasFailure(); ++round) {
    const auto count = static_cast<PartNumber>(1 + round);
    const auto parts = cut_into_parts(*whole, random_plan(3 + 2 * round, count), count);
    for (std::size_t kept = 1; kept <= count; ++kept) {
      const auto joined = join_first(parts, kept);
      for (int i = 0; i < 20; ++i) {
        const auto query = random_query();
        const bool counts = joined->has_gaps() && selects_nodes(query);
        for (const auto format : all_formats) {
          const bool answered = agrees(*joined, query, format);
          answered_among_gaps += answered && counts ? 1 : 0;
          missed += answered ? 0 : 1;
        }
      }
    }
  }
  EXPECT_GT(answered_among_gaps, 10);
  EXPECT_GT(missed, 100);
}

TEST_P(KeptInPart, AllPartsGiveEveryAnswerAndCanBeCutAgain) {
  auto joined = whole;
  for (int round = 0; round < 3; ++round) {
    joined =
        join_first(cut_into_parts(*joined, random_plan(2, max_parts - 1), max_parts), max_parts);
    ASSERT_FALSE(joined->has_gaps());
    for (int i = 0; i < 60 && !HasFailure(); ++i) {
      const auto query = i == 0 ? Query::parse("/", ample) : random_query();
      for (const auto format : all_formats) EXPECT_TRUE(agrees(*joined, query, format));
    }
  }
}

TEST_P(KeptInPart, WhatTheFootprintImpliesIsEnough) {
  constexpr int rounds = 300;
  int with_gaps = 0;
  for (int i = 0; i < rounds && !HasFailure(); ++i) {
    const auto query = random_query();
    const auto format = all_formats.at(i % all_formats.size());
    Footprint footprint;
    ASSERT_TRUE(try_answer(*whole, query, format, ample, footprint));
    const auto rest = remainder_of(*whole, plan_for(whole->outline(), footprint));
    EXPECT_TRUE(agrees(*rest, query, format)) << query.canonical() << "\n" << text;
    with_gaps += rest->has_gaps() ? 1 : 0;
    // So little is kept that another query tries the edges of the gaps.
    agrees(*rest, random_query(), format);
  }
  EXPECT_GT(with_gaps, rounds / 3);
}

TEST_P(KeptInPart, EveryNarrowingGivesTheRightAnswer) {
  int narrowed = 0;
  for (int i = 0; i < 150 && !HasFailure(); ++i) {
    const auto query = Query::parse(generate.rooted_path(1 + i % 2), ample);
    const auto ways = narrowings(query);
    EXPECT_EQ(!ways.empty() && ways.front().broader == query.canonical(),
              cut_fragment(*whole, query, ample).has_value())
        << query.canonical();
    for (const auto& [broader, on_fragment] : ways) {
      const auto broader_query = Query::parse(broader, ample);
      EXPECT_EQ(broader_query.canonical(), broader);
      const std::array parts = {cut_fragment(*whole, broader_query, ample).value()};
      const auto fragment = join_first(parts, 1);
      for (const auto format : all_formats) {
        EXPECT_EQ(answer(*fragment, on_fragment, format, ample),
                  answer(*whole, query, format, ample))
            << query.canonical() << " from " << broader << "\n"
            << text;
      }
      narrowed += broader != query.canonical() && selects_nodes(query) ? 1 : 0;
    }
  }
  EXPECT_GT(narrowed, 10);
}

INSTANTIATE_TEST_SUITE_P(Seeds, KeptInPart, testing::Range(1U, 13U));

}  // namespace
}  // namespace structcache::xml
