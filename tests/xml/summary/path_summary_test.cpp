#include <string_view>

#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

TEST(PathSummary, ListsEachPathOnceWithParentsFirst) {
  const auto document = read_document("<r><a k='1'>x<b/></a><b/><a k='2'><c/></a></r>", {});
  Tokens paths;
  for (PathId id = 1; id < document->summary().size(); ++id)
    paths.push_back(spell_path(document->summary(), id));
  EXPECT_EQ(paths, (Tokens{"/r", "/r/a", "/r/a/@k", "/r/a/text()", "/r/a/b", "/r/b", "/r/a/c"}));
  EXPECT_TRUE(document->summary().lies_below(7, 2));
  EXPECT_FALSE(document->summary().lies_below(6, 2));
  EXPECT_FALSE(document->summary().lies_below(2, 2));
}

TEST(PathSummary, HasTheSameKeysInDocumentsOfOneKind) {
  const auto last_key = [](std::string_view text) {
    const auto document = read_document(text, {});
    return document->summary()[static_cast<PathId>(document->summary().size() - 1)].key;
  };
  EXPECT_EQ(last_key("<r><a/></r>"), last_key("<r><x/><a/></r>"));
  EXPECT_NE(last_key("<r><a/></r>"), last_key("<r xmlns='urn:r'><a/></r>"));
  EXPECT_NE(last_key("<r><a/></r>"), last_key("<r a=''/>"));
}

TEST(Runs, StartShortAndEndBetweenRecords) {
  const auto document = read_document(
      "<r><list>" + repeated("<a><b>" + repeated("x", 500) + "</b><c/></a>", 2000) + "</list></r>",
      {});
  const auto& directory = document->directory();
  ASSERT_GT(directory.size(), 4);
  EXPECT_LT(document->decoded_runs().front()->text.size(), 10'000);
  for (RunId run = 1; run < directory.size(); ++run) {
    EXPECT_THAT(directory[run].continued, testing::ElementsAre(2)) << run;
  }
}

TEST(Runs, TakeAtMostTwiceTheirText) {
  const auto text =
      "<r>" + repeated("<item id='1234'><name>Some name</name><n>42</n></item>\n", 20'000) + "</r>";
  EXPECT_LT(read_document(text, {})->memory_bytes(), 2 * text.size());
}

TEST(Runs, OfALargeDocumentAreHeldOnlyCompressed) {
  const auto text = "<r>" + repeated("<a>" + repeated("text ", 200) + "</a>", 10'000) + "</r>";
  const auto document = read_document(text, {});
  EXPECT_LT(document->memory_bytes(), text.size() / 100);
  EXPECT_EQ(answer(*document, Query::parse("string-length(/)", ample), Format::text, ample),
            "10000000\n");
}

}  // namespace
}  // namespace structcache::xml
