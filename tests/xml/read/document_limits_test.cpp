#include <cstddef>
#include <string>

#include <malloc.h>

#include "tests/xml/support/compressors.hpp"
#include "tests/xml/support/shorthand.hpp"
#include "xml/read/expansion.hpp"

#ifdef __SANITIZE_ADDRESS__
extern "C" std::size_t __sanitizer_get_current_allocated_bytes();
#endif

namespace structcache::xml {
namespace {

#ifdef __SANITIZE_ADDRESS__
// Its count leaves out the allocator's overhead, which is much of a document of small blocks.
constexpr double most_overcount = 1.35;
#else
constexpr double most_overcount = 1.15;
#endif

std::size_t heap_in_use() {
#ifdef __SANITIZE_ADDRESS__
  return __sanitizer_get_current_allocated_bytes();
#else
  return mallinfo2().uordblks + mallinfo2().hblkhd;
#endif
}

// `pattern` for each number below `count`, with the number for `#` and the next one for `^`.
std::string numbered(std::string_view pattern, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) {
    for (const char c : pattern) {
      all += c == '#' || c == '^' ? std::to_string(c == '#' ? i : i + 1) : std::string(1, c);
    }
  }
  return all;
}

std::string nested_elements(std::size_t depth) {
  return repeated("<a>", depth) + "x" + repeated("</a>", depth);
}

ReadOptions up_to(std::size_t max_bytes) {
  return {.limits = {.max_bytes = max_bytes}};
}

TEST(DocumentLimit, SizeIsCountedAfterInflatingAndDecoding) {
  const auto bytes = "<t>" + repeated("x", 993) + "</t>";
  EXPECT_EQ(read_failure(gzipped(bytes), up_to(1000)), "no error");
  EXPECT_THAT(read_failure(bytes, up_to(999)), fails(Fault::document_limit, "999 bytes"));
  EXPECT_THAT(read_failure(gzipped(bytes), up_to(999)), fails(Fault::document_limit));
  EXPECT_THAT(read_failure("<?xml version='1.0' encoding='cp1252'?><t>" + repeated("\x80", 400),
                           up_to(1000)),
              fails(Fault::document_limit));
}

TEST(DocumentLimit, AGzipBombIsNotInflatedToItsEnd) {
  const auto gigabytes = gzipped("<t>") + repeated(gzipped(repeated(" ", 1 << 22)), 1000);
  EXPECT_THAT(read_failure(gigabytes, up_to(1 << 20)), fails(Fault::document_limit, "1 MiB"));
}

TEST(DocumentLimit, ABombIsToldByItsRatio) {
  const auto tags = repeated("<a/>", 1 << 20);
  for (const auto pack : {gzipped, zstd_packed, xz_packed}) {
    EXPECT_THAT(read_failure(pack("<t>") + repeated(pack(tags), 400)),
                fails(Fault::document_limit, "decompression bomb"));
  }
  EXPECT_THAT(read_failure(gzipped(gzipped("<t>") + repeated(gzipped(tags), 400))),
              fails(Fault::document_limit, "decompression bomb"));
}

TEST(DocumentLimit, TheRatioCountsForEachStretchOfALongDocument) {
  RatioGuard guard(Compression::gzip);
  std::size_t packed = 1;
  std::size_t unpacked = RatioGuard::free_bytes;
  const auto add_stretch = [&](std::size_t ratio) {
    guard.check(packed += RatioGuard::stretch_bytes / ratio,
                unpacked += RatioGuard::stretch_bytes + 1);
  };
  EXPECT_NO_THROW(guard.check(packed, unpacked));
  EXPECT_NO_THROW(add_stretch(2));
  EXPECT_NO_THROW(add_stretch(190));
  EXPECT_THROW(add_stretch(210), Error);
}

TEST(DocumentLimit, OneTokenIsLimited) {
  const ReadTuning small{
      .window_bytes = 256, .block_bytes = 64, .run_bytes = 64, .max_token_bytes = 2 << 20};
  const auto filling = repeated("x", 3 << 20);
  for (const std::string start :
       {"<!--", "<t><!--", "<t><![CDATA[", "<t><?p ", "<t a='", "<t><", "<t></", "<t>&", "<t>"}) {
    EXPECT_THAT(failure_of([&] { Reader({}, small).feed(start + filling); }),
                fails(Fault::document_limit, "longer than 2 MiB"))
        << start;
  }
}

TEST(DocumentLimit, ALargeFileOfAnotherKindIsStillNotXml) {
  EXPECT_THAT(read_failure(gzipped(repeated("GIF89a", 1000)), up_to(100)), fails(Fault::not_xml));
}

TEST(DocumentLimit, DepthIsLimited) {
  EXPECT_EQ(values(nested_elements(1024), "count(//a)"), "1024");
  EXPECT_THAT(read_failure(nested_elements(1025)), fails(Fault::document_limit, "1024 levels"));
  EXPECT_THAT(read_failure(repeated("<a>", 1'000'000)), fails(Fault::document_limit));
}

TEST(DocumentLimit, NoSettingOfTheDepthOverflowsTheStack) {
  const ReadOptions deep{.limits = {.max_depth = 1'000'000}};
  const auto bytes = nested_elements(100'000);
  EXPECT_THAT(ask(bytes, "/a", Format::xml, deep), testing::HasSubstr(bytes));
  EXPECT_EQ(values(bytes, "count(//text()/ancestor::a)", deep), "100000");
  EXPECT_THAT(failure_of([&] { ask(bytes, "/a", Format::json, deep); }),
              fails(Fault::query_limit, "too deep for JSON"));
}

TEST(DocumentLimit, RunawayEntitiesAreRefused) {
  const auto laughs = "<!DOCTYPE t [" + numbered("<!ENTITY e# '&e^;&e^;&e^;&e^;'>", 20);
  const auto leaf = "<!ENTITY e20 '" + repeated("ha", 100) + "'>]>";
  for (const auto& bytes : {
           laughs + leaf + "<t>&e0;</t>",
           laughs + leaf + "<t a='&e0;'/>",
           laughs + "<!ENTITY e20 ''>]><t>&e0;</t>",
           "<!DOCTYPE t [<!ENTITY e '" + repeated("x", 50'000) + "'>]><t>" +
               repeated("&e;", 50'000) + "</t>",
           std::string("<!DOCTYPE t [<!ENTITY a '&b;'><!ENTITY b '&a;'>]><t>&a;</t>"),
       }) {
    EXPECT_THAT(read_failure(bytes), fails(Fault::document_limit, "runaway entities"));
  }
}

TEST(DocumentLimit, EntitiesAndDefaultsCountTowardsTheSize) {
  const auto text = repeated("x", 100);
  for (const auto& bytes : {
           "<!DOCTYPE t [<!ENTITY e '" + text + "'>]><t>" + repeated("&e;", 20) + "</t>",
           "<!DOCTYPE t [<!ATTLIST a k CDATA '" + text + "'>]><t>" + repeated("<a/>", 20) + "</t>",
       }) {
    EXPECT_THAT(read_failure(bytes, up_to(1000)), fails(Fault::document_limit, "expand"));
  }
}

TEST(DocumentLimit, RunawayDefaultsAreRefused) {
  const auto doctype = "<!DOCTYPE t [<!ATTLIST a k CDATA '" + repeated("x", 1 << 20) + "'>]>";
  EXPECT_THAT(read_failure(doctype + "<t>" + repeated("<a/>", 1000) + "</t>"),
              fails(Fault::document_limit, "runaway attribute defaults"));
}

TEST(DocumentLimit, ALongChainOfEntitiesDoesNotOverflowTheStack) {
  const auto chain = [](int length) {
    return "<!DOCTYPE t [" + numbered("<!ENTITY e# '&e^;'>", length) + "<!ENTITY e" +
           std::to_string(length) + " 'x'>]><t a='&e0;'>&e0;</t>";
  };
  EXPECT_EQ(values(chain(2000), "/t | /t/@a"), "x|x");
  EXPECT_THAT(read_failure(chain(50'000)), fails(Fault::document_limit, "refer to entities"));
}

TEST(DocumentLimit, AnAbsurdDtdIsRefused) {
  const auto model = repeated("(", 100'000) + "a" + repeated(")", 100'000);
  EXPECT_THAT(read_failure("<!DOCTYPE t [<!ELEMENT t " + model + ">]><t/>"),
              fails(Fault::document_limit, "content model"));
  EXPECT_THAT(read_failure("<!DOCTYPE t [<!ATTLIST t" + numbered(" a# CDATA ''", 1001) + ">]><t/>"),
              fails(Fault::document_limit, "attributes"));
  const auto* bytes = "<!DOCTYPE t SYSTEM 'd'><t/>";
  EXPECT_THAT(read_failure(bytes, with_dtds({{"d", repeated(" ", 9 << 20)}})),
              fails(Fault::document_limit, "8 MiB"));
  EXPECT_THAT(
      read_failure(bytes, with_dtds({{"d", numbered("<!ENTITY % p# SYSTEM 'x'>%p#;", 200)}})),
      fails(Fault::document_limit, "files"));
}

TEST(DocumentLimit, TheNumberOfDistinctNamesIsLimited) {
  EXPECT_THAT(read_failure("<t" + numbered(" a#=''", 1'000'000) + "/>"),
              fails(Fault::document_limit, "names"));
}

TEST(DocumentLimit, TheLengthOfANameIsLimited) {
  const auto name = repeated("n", 4097);
  for (const auto& bytes : {"<" + name + "/>", "<t " + name + "=''/>", "<t><?" + name + "?></t>"}) {
    EXPECT_THAT(read_failure(bytes), fails(Fault::document_limit, "4096 bytes"));
  }
}

TEST(DocumentLimit, TheNumberOfRepairsIsLimited) {
  EXPECT_THAT(read_failure("<t>" + repeated("\x01", 2'000'001) + "</t>"),
              fails(Fault::document_limit, "repairs"));
}

TEST(DocumentMemory, IsWhatTheAllocatorHandedOut) {
  for (const auto& bytes : {
           std::string("<t/>"),
           "<t>" + repeated("<item k='1' l='2'><b>some text</b> </item>\n", 5000) + "</t>",
           "<t>" + repeated("<![CDATA[<p>long text</p>]]>", 20'000) + "</t>",
           "<t>" + numbered("<a# xml:id='i#'><b/><b/></a#>", 3000) + "</t>",
           "<!DOCTYPE t [" +
               numbered("<!ELEMENT a-rather-long-name-# (b, c*)><!ATTLIST e# k CDATA 'v'>", 2000) +
               "]><t/>",
       }) {
    // The first reading fills the allocator's own caches.
    read_document(bytes, {});
    const auto before = heap_in_use();
    // Those caches would serve most of one small document.
    std::vector<DocumentHandle> copies(bytes.size() < 100 ? 500 : 1);
    for (auto& copy : copies) copy = read_document(bytes, {});
    const auto& document = copies.front();
    const auto taken =
        static_cast<double>(heap_in_use() - before) / static_cast<double>(copies.size());
    EXPECT_THAT(static_cast<double>(document->memory_bytes()) / taken,
                testing::AllOf(testing::Gt(0.98), testing::Lt(most_overcount)))
        << bytes.substr(0, 40);
  }
}

}  // namespace
}  // namespace structcache::xml
