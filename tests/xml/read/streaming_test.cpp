#include <string>
#include <thread>

#include "tests/xml/read/readings.hpp"
#include "tests/xml/support/compressors.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

using testing::HasSubstr;

constexpr ReadTuning narrow{.window_bytes = 256, .block_bytes = 7, .run_bytes = 20};

// `rest` comes well after the first window.
std::string late(const std::string& rest, const std::string& prolog = "") {
  return prolog + "<t>\n" + repeated("<i n='1'>item</i>\n", 40) + rest;
}

void expect_as_if_whole(const std::string& bytes, const ReadOptions& options = {}) {
  const auto whole = reading_of(bytes, options);
  for (unsigned seed = 1; seed <= 9; ++seed) {
    auto tuning = narrow;
    tuning.block_bytes = seed;
    tuning.uses_pugixml = seed % 3 != 0;
    ASSERT_EQ(reading_of(bytes, options, tuning, seed), whole) << "seed " << seed;
  }
}

TEST(Streaming, EveryTokenAndRepairMayLieAcrossBlocks) {
  for (const std::string content :
       {"é😀\r\n\r]]", "<![CDATA[<a>]]]]>", "<!-- <a> -->", "<?p <a>?>", "<ș ț='&#x219;'>ˁ</ș>",
        "&amp;&#233;&nbsp;&who; & &#1;\x01&#55357;&#56832;", "a < b <c d and <e@f> ]]>",
        "<a k='1'k='2' l='<'/>", "\xEF\xBF\xBE", "caf\xE9"}) {
    SCOPED_TRACE(content);
    expect_as_if_whole(late(std::string(content).append("<b/>").append(content).append("</t>")));
  }
}

TEST(Streaming, ErrorsKeepTheirLineAndColumn) {
  for (const std::string rest : {"é&nbsp;\x01</a>", "<a k=1/></t>", "<a><!-- open", "<a k='open",
                                 "\r", "<ș>&</ț>", "</t><?xml version='1.0'?><u/>"}) {
    SCOPED_TRACE(rest);
    EXPECT_THAT(reading_of(late(rest), {}, narrow), HasSubstr("line 42"));
    expect_as_if_whole(late(rest));
    expect_as_if_whole(late(rest), {.strict = true});
  }
  expect_as_if_whole("<t>\r" + repeated("<i>é</i>\r", 99) + "</a>");
  expect_as_if_whole("<t>" + repeated("<i>é</i>", 99) + "</a>");
}

TEST(Streaming, WhatSurroundsTheRootIsJudgedAsInAShortDocument) {
  expect_as_if_whole(late("</t><!--c-->" + repeated("junk & <b>", 99)));
  expect_as_if_whole(late("</t>" + repeated("junk ", 99) + "<?xml version='1.0'?><u/>"));
  expect_as_if_whole(late("</t>", "<!--" + repeated("long ", 999) + "-->"));
  for (const bool strict : {false, true}) {
    for (const std::string end : {"</t>", "</t>That is all.", ""}) {
      expect_as_if_whole(late(end, "An example\n<?xml version='1.0'?>"), {.strict = strict});
    }
  }
  expect_as_if_whole("<div>" + late("</t><br></div>"), {"text/html"});
}

TEST(Streaming, ADtdAppliesToTheEnd) {
  const auto bytes = late("<i/>&e;<i k=' a  b '/></t>", "<!DOCTYPE t SYSTEM 'd'>");
  expect_as_if_whole(bytes, with_dtds({{"d", "<!ENTITY e '<i/>'><!ATTLIST i k NMTOKENS 'v'>"}}));
  expect_as_if_whole(bytes, with_dtds({{"d", "<!ATTLIST i k CDATA 'v'><!BROKEN"}}));
}

TEST(Streaming, TheEncodingIsChosenAtTheFirstByteThatTells) {
  const auto label = [](const std::string& name) {
    return "<?xml version='1.0' encoding='" + name + "'?>";
  };
  expect_as_if_whole(late("\xE4\xE0</t>", label("windows-1251")), {"text/xml; charset=utf-8"});
  expect_as_if_whole(late("да</t>", label("latin1")));
  expect_as_if_whole(late(repeated("\x93\xFA", 999) + "</t>", label("Shift_JIS")));
  expect_as_if_whole(late("\x1B$BF|K\\\x1B(B</t>", label("ISO-2022-JP")));
  expect_as_if_whole(late("</t>", label("no-such-thing")), {.strict = true});
  expect_as_if_whole(late("\xEF\xF0\xE8\xE2\xE5\xF2</t>"));

  std::string utf16 = "\xFF\xFE";
  for (const char c : late("</t>")) utf16 += {c, '\0'};
  expect_as_if_whole(utf16);
}

TEST(Streaming, AChosenEncodingStaysAndMayFailLater) {
  EXPECT_THAT(reading_of("<t>é" + late(repeated("\xE9 ", 99) + "</t></t>"), {}, narrow),
              testing::AllOf(HasSubstr("line 42"), HasSubstr("not valid UTF-8")));
}

TEST(Streaming, CompressionComesOffInPieces) {
  std::mt19937 random(1);
  std::string start = "<t>";
  while (start.size() < 100'000) start += "<i>" + std::to_string(random()) + "</i>";
  const auto text = start + "</t>";
  const auto plain = reading_of(text);
  const ReadTuning tuning{.window_bytes = 8192, .block_bytes = 3};
  for (const auto& bytes :
       {deflated(text, -15), brotli_packed(text, 1), gzipped(zstd_packed(text)),
        gzipped(start) + gzipped("</t>"), zstd_packed(start) + zstd_packed("</t>") + "\n"}) {
    EXPECT_TRUE(reading_of(bytes, {}, tuning, 1) == plain);
  }
  const auto cut = gzipped(text).substr(0, 30'000);
  EXPECT_THAT(reading_of(cut), HasSubstr("cut short"));
  EXPECT_EQ(reading_of(cut, {}, tuning, 1), reading_of(cut));
}

TEST(Streaming, AFaultShowsBeforeTheRestHasCome) {
  Reader reader({}, narrow);
  EXPECT_THAT(failure_of([&] { reader.feed(late("</a>" + repeated("<b/>", 99))); }),
              fails(Fault::broken_xml, "mismatched"));
}

TEST(Streaming, WhatHasBeenParsedIsNotHeld) {
  Reader reader({}, {.window_bytes = 4096, .block_bytes = 4096, .run_bytes = 1024});
  reader.feed(late(repeated("<b/>", 2000)));
  EXPECT_TRUE(reader.is_past_prolog());
  const auto before = reader.memory_bytes();
  // White space in a tag adds nothing to the document.
  for (int i = 0; i < 1000; ++i)
    reader.feed("<b" + repeated(" ", 4000) + (i % 9 != 0 ? "/>" : "/>&"));
  EXPECT_LT(reader.memory_bytes(), before + (1 << 20));
  EXPECT_GT(reader.text_bytes(), 3'900'000);
}

TEST(Streaming, EachPieceMayComeOnAnotherThread) {
  Reader reader({}, {.window_bytes = 64, .block_bytes = 64, .uses_pugixml = false});
  reader.feed("<t>");
  for (int i = 0; i < 20; ++i) {
    std::jthread([&] { reader.feed(repeated("<n" + std::to_string(i) + " k='v'/>", 9)); }).join();
  }
  EXPECT_EQ(answer(*reader.finish("</t>"), Query::parse("count(//@k)", {}), Format::text, {}),
            "180\n");
}

}  // namespace
}  // namespace structcache::xml
