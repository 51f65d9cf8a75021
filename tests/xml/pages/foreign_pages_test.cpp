#include "xml/pages/foreign_pages.hpp"

#include <gmock/gmock.h>

#include "tests/xml/pages/plans.hpp"
#include "xml/answer.hpp"
#include "xml/read/reader.hpp"

namespace structcache::xml {
namespace {

class ForeignPages : public testing::Test {
 protected:
  static std::string text_of(const Document& document) {
    return answer(document, Query::parse("/", ample), Format::xml, ample);
  }

  const DocumentHandle whole = in_runs(
      *read_document(
          R"(<a><b k="1">one</b><b k="2">two</b><c><b k="3">three</b></c><b>four</b></a>)", {}),
      24);
  const std::string file = page_file_of(*whole);
  const std::vector<Page> row = pages_of(*whole, LayerPlan(whole->summary().size()), 1, 3);
};

TEST_F(ForeignPages, GiveTheDocumentDecoded) {
  for (const auto& document : {read_foreign_page_file(file, 1000), read_foreign_row(row, 1000)}) {
    ASSERT_TRUE(document);
    EXPECT_FALSE(document->is_paged() || document->has_gaps());
    EXPECT_EQ(text_of(*document), text_of(*whole));
  }
}

TEST_F(ForeignPages, AFileWithAnyByteChangedOrMissingIsRefused) {
  for (std::size_t at = 0; at < file.size(); ++at) {
    auto changed = file;
    changed[at] ^= 1;
    EXPECT_FALSE(read_foreign_page_file(changed, 1000)) << at;
    EXPECT_FALSE(read_foreign_page_file(file.substr(0, at), 1000)) << at;
  }
}

TEST_F(ForeignPages, PagesThatWouldTakeTooMuchMemoryAreRefused) {
  EXPECT_FALSE(read_foreign_page_file(file, 10));
  EXPECT_FALSE(read_foreign_row(row, 10));
  EXPECT_FALSE(read_foreign_row({}, 1000));
}

}  // namespace
}  // namespace structcache::xml
