// Whatever is kept of a document, an answer from it is the whole document's, byte for byte.

#include <random>

#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/generator.hpp"
#include "tests/xml/support/shorthand.hpp"
#include "xml/fragments/fragment.hpp"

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

  // About one cell in `one_in` goes into one of the layers from 1 to `last`.
  LayerPlan random_plan(unsigned one_in, std::size_t last) {
    LayerPlan plan(whole->summary().size());
    for (auto& layers : plan) {
      for (auto& layer : layers) {
        if (random() % one_in == 0) layer = static_cast<std::uint8_t>(1 + random() % last);
      }
    }
    return plan;
  }

  // Returns whether `document` gave an answer.
  bool agrees(const Document& document, const Query& query, Format format) const {
    const auto found = try_query(document, query, format, limits);
    if (found) {
      EXPECT_EQ(*found, answer(*as_read, query, format, ample)) << query.canonical() << "\n"
                                                                << text;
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
  const DocumentHandle as_read = read_document(text, {});
  const std::size_t run_bytes = std::size_t{8} << GetParam() % 5;
  const DocumentHandle whole = in_runs(*as_read, run_bytes);
  // Two seeds in three index everything, and the third nothing.
  const QueryLimits limits{.max_time = ample.max_time,
                           .max_decoded_bytes = 0,
                           .min_indexed_nodes = GetParam() % 3 == 0 ? SIZE_MAX : 0};
};

TEST_P(KeptInPart, EveryPrefixOfThePagesGivesTheRightAnswerOrNone) {
  int answered_among_gaps = 0;
  int missed = 0;
  for (unsigned count = 1; count <= max_demand_layers && !HasFailure(); ++count) {
    const auto pages = pages_of(*whole, random_plan(5 + 5 * count, count), count);
    for (std::size_t kept = 1; kept <= count; ++kept) {
      const auto restored = restore_document(std::span(pages).first(kept));
      for (int i = 0; i < 20; ++i) {
        const auto query = random_query();
        const bool counts = restored.has_gaps() && selects_nodes(query);
        for (const auto format : all_formats) {
          const bool answered = agrees(restored, query, format);
          answered_among_gaps += answered && counts ? 1 : 0;
          missed += answered ? 0 : 1;
        }
      }
    }
  }
  EXPECT_GT(answered_among_gaps, 10);
  EXPECT_GT(missed, 100);
}

TEST_P(KeptInPart, AllPagesGiveEveryAnswerInEitherLayout) {
  const auto pages = pages_of(*whole, random_plan(2, max_demand_layers - 1), max_demand_layers);
  const auto file = page_file_of(*whole);
  std::size_t bytes_read = 0;
  for (const auto& restored : {restore_document(pages), *open_bytes(file, bytes_read)}) {
    for (int i = 0; i < 90 && !HasFailure(); ++i) {
      const auto query = i == 0 ? Query::parse("/", ample) : random_query();
      for (const auto format : all_formats) EXPECT_TRUE(agrees(restored, query, format));
    }
  }
}

// It has some of another source's runs.
class SomeRuns final : public PageSource {
 public:
  explicit SomeRuns(const Document& paged) : all_(paged.pages()) {}

  std::vector<Page> pages(RunId run, std::size_t layers) const override {
    return all_->pages(run, run % 16 == evicted ? 0 : layers);
  }

  RunId evicted = 0;

 private:
  std::shared_ptr<const PageSource> all_;
};

TEST_P(KeptInPart, PagesThatComeAndGoGiveTheRightAnswerOrNone) {
  const auto paged = in_paged_runs(*as_read, run_bytes);
  const auto source = std::make_shared<SomeRuns>(*paged);
  const auto document = paged->with_pages(source);
  int answered = 0;
  constexpr int rounds = 400;
  for (int i = 0; i < rounds && !HasFailure(); ++i) {
    source->evicted = random() % 16;
    document.cache().shrink_to(random() % 20'000);
    answered += agrees(document, random_query(), all_formats.at(i % all_formats.size())) ? 1 : 0;
  }
  EXPECT_GT(answered, rounds / 4);
  EXPECT_LT(answered, rounds);
}

TEST_P(KeptInPart, WhatTheReadSetImpliesIsEnough) {
  constexpr int rounds = 300;
  int with_gaps = 0;
  for (int i = 0; i < rounds && !HasFailure(); ++i) {
    const auto query = random_query();
    const auto format = all_formats.at(i % all_formats.size());
    ReadSet read;
    ASSERT_TRUE(try_answer(*whole, query, format, limits, read));
    const auto rest = remainder_of(*whole, plan_for(whole->summary(), read));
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
              cut_fragment(*whole, query, ample) != nullptr)
        << query.canonical();
    for (const auto& [broader, on_fragment] : ways) {
      const auto broader_query = Query::parse(broader, ample);
      EXPECT_EQ(broader_query.canonical(), broader);
      const auto fragment =
          restore_document(std::array{cut_fragment(*whole, broader_query, ample)});
      for (const auto format : all_formats) {
        EXPECT_EQ(answer(fragment, on_fragment, format, ample),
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
