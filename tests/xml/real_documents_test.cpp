#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>

#include <nlohmann/json.hpp>

#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/libxml2_oracle.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

std::string contents_of(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

std::optional<DtdFile> load_from_beside(const DtdRequest& request) {
  const auto path = std::filesystem::path(request.base).parent_path() / request.system_id;
  if (!exists(path)) return std::nullopt;
  return DtdFile{contents_of(path), path};
}

// Whole answers run to megabytes, so a failure shows only where they part.
testing::AssertionResult are_equal(const std::string& ours, const std::string& expected) {
  if (ours == expected) return testing::AssertionSuccess();
  const auto at = std::ranges::mismatch(ours, expected).in1 - ours.begin();
  return testing::AssertionFailure() << "from byte " << at << ": '" << ours.substr(at, 60)
                                     << "' for '" << expected.substr(at, 60) << "'";
}

void expect_read_set_to_suffice(const Document& whole, const std::string& expression) {
  const auto query = Query::parse(expression, ample);
  ReadSet read;
  const auto expected = try_answer(whole, query, Format::json, ample, read).value();
  const auto rest = remainder_of(whole, plan_for(whole.summary(), read));
  EXPECT_TRUE(are_equal(try_query(*rest, query, Format::json).value_or("gap"), expected))
      << expression;
}

void expect_answers_of_libxml2(const oracle::RealDocument& real) {
  SCOPED_TRACE(real.path);
  const QueryLimits patient{.max_time = std::chrono::minutes(1)};
  const auto document =
      read_document(contents_of(real.path), {.location = real.path, .load_dtd = load_from_beside});
  const auto ours = [&](const std::string& expression, Format format) {
    return answer(*document, Query::parse(expression, patient), format, patient);
  };
  const auto paged = in_paged_runs(*document, 100 << 10);
  EXPECT_EQ(document->repairs(), Tokens());
  for (const auto& query : real.queries) {
    EXPECT_TRUE(are_equal(ours(query, Format::text), oracle::expected_text(real.path, query)))
        << query;
    expect_read_set_to_suffice(*document, query);
    const QueryLimits plain{.max_time = patient.max_time, .min_indexed_nodes = SIZE_MAX};
    EXPECT_TRUE(are_equal(answer(*paged, Query::parse(query, plain), Format::xml, plain),
                          ours(query, Format::xml)))
        << query;
  }

  const std::string fragments = "(/*/*/*)[position() < 30]";
  const auto reread = oracle::Libxml2Document::from_text(ours(fragments, Format::xml));
  EXPECT_TRUE(are_equal(reread.text_answer("/results/result/*"), ours(fragments, Format::text)));
  EXPECT_EQ(nlohmann::json::parse(ours(fragments, Format::json))["count"].dump() + "\n",
            reread.text_answer("/results/@count"));
}

TEST(RealDocuments, FromDebianGiveTheAnswersOfLibxml2) {
  const auto documents = oracle::debian_documents();
  if (documents.empty()) GTEST_SKIP() << "Install khronos-api and shared-mime-info for this test.";
  std::ranges::for_each(documents, expect_answers_of_libxml2);
}

TEST(RealDocuments, FromTheTestDataGiveTheAnswersOfLibxml2) {
  const auto documents = oracle::test_data_documents();
  if (!documents) GTEST_SKIP() << "Set STRUCTCACHE_TEST_DATA to a folder with documents in xml/.";
  EXPECT_FALSE(documents->empty());
  std::ranges::for_each(*documents, expect_answers_of_libxml2);
}

}  // namespace
}  // namespace structcache::xml
