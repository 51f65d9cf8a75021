#include "tests/e2e/support/proxy.hpp"
#include "tests/xml/support/libxml2_oracle.hpp"

namespace structcache::e2e {
namespace {

void expect_answers_of_libxml2(const std::vector<oracle::RealDocument>& documents) {
  Origin origin;
  origin.answer("*", [](const Message& request) {
    const std::filesystem::path file = request.target();
    return std::filesystem::exists(file) ? fresh(read_file(file)) : response_text(404);
  });
  const Proxy proxy({"xpath.max_time=60s"});
  for (const auto& [path, queries] : documents) {
    ASSERT_FALSE(queries.empty());
    for (const auto& query : queries) {
      const auto reply = proxy.get(origin.url(std::filesystem::absolute(path)),
                                   {"XPath: " + query, "Accept: text/plain"});
      // Not EXPECT_EQ, which would print megabytes.
      EXPECT_TRUE(reply.body == oracle::expected_text(path, query))
          << path << " " << query << ": " << reply.body.substr(0, 300);
    }
  }
}

}  // namespace

TEST(RealDocuments, DebiansGiveTheAnswersOfLibxml2) {
  const auto documents = oracle::debian_documents();
  if (documents.empty()) GTEST_SKIP() << "install khronos-api and shared-mime-info";
  expect_answers_of_libxml2(documents);
}

TEST(RealDocuments, TheTestDataGivesTheAnswersOfLibxml2) {
  const auto documents = oracle::test_data_documents();
  if (!documents) GTEST_SKIP() << "STRUCTCACHE_TEST_DATA names no folder";
  ASSERT_FALSE(documents->empty());
  expect_answers_of_libxml2(*documents);
}

}  // namespace structcache::e2e
