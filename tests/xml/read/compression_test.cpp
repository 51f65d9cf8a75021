#include <functional>
#include <map>
#include <random>
#include <string>

#include <zlib.h>

#include "tests/xml/support/compressors.hpp"
#include "tests/xml/support/shorthand.hpp"
#include "xml/read/sniff.hpp"

namespace structcache::xml {
namespace {

using namespace std::string_literals;
using Packer = std::function<std::string(std::string_view)>;

std::map<std::string, Packer> packers() {
  return {
      {"gzip", gzipped},
      {"zlib", [](auto bytes) { return deflated(bytes, 15); }},
      {"zlib, small window", [](auto bytes) { return deflated(bytes, 9, 6); }},
      {"zlib, starting with HK", [](auto bytes) { return deflated(bytes, 12, 3); }},
      {"raw deflate", [](auto bytes) { return deflated(bytes, -15); }},
      {"raw deflate, stored", [](auto bytes) { return deflated(bytes, -15, 0); }},
      {"br", [](auto bytes) { return brotli_packed(bytes); }},
      {"br, fastest", [](auto bytes) { return brotli_packed(bytes, 0, 16); }},
      {"zstd", zstd_packed},
      {"xz", xz_packed},
  };
}

std::string numbered_items(int count) {
  std::string text = "<t>";
  for (int i = 0; i < count; ++i) text += "<i>" + std::to_string(i * 7919 % 10007) + "</i>";
  return text + "</t>";
}

TEST(Compression, IsTakenOffWhereverTheBytesShowIt) {
  for (const auto& [name, pack] : packers()) {
    SCOPED_TRACE(name);
    for (const int count : {0, 3, 20'000}) {
      const auto text = numbered_items(count);
      for (const auto& bytes : {pack(text), pack(text) + "\n", pack(gzipped(text)),
                                gzipped(pack(text)), pack("\n<!--c-->" + text)}) {
        EXPECT_EQ(values(bytes, "count(/t/i)", {.strict = true}), std::to_string(count));
      }
    }
    EXPECT_EQ(values(pack("\xFF\xFE<\0t\0/\0>\0"s), "name(/*)"), "t");
    EXPECT_EQ(values(pack("<!--" + repeated("x", 50'000) + "--><t/>"), "name(/*)"), "t");
  }
}

TEST(Compression, StreamsMayFollowEachOther) {
  const auto skippable_frame = "\x50\x2A\x4D\x18\x02\0\0\0ab"s;
  for (const auto& bytes : {gzipped("<t>x") + gzipped("y</t>"),
                            skippable_frame + zstd_packed("<t>x") + zstd_packed("y</t>"),
                            xz_packed("<t>x") + "\0\0\0\0"s + xz_packed("y</t>")}) {
    EXPECT_EQ(values(bytes, "/t"), "xy");
  }
}

TEST(Compression, NoStartOfADownloadIsGivenUp) {
  for (const auto& [name, pack] : packers()) {
    const auto bytes = pack(numbered_items(40));
    EXPECT_EQ(sniff(bytes, ""), Sniffed::xml) << name;
    for (std::size_t length = 0; length < bytes.size(); ++length) {
      EXPECT_NE(sniff(bytes.substr(0, length), ""), Sniffed::not_xml) << name << length;
    }
  }
}

TEST(Compression, OtherContentStaysWhatItIs) {
  for (const auto& [name, pack] : packers()) {
    for (const auto& text : {repeated(R"({"a": 1})", 2000), "<html>" + numbered_items(9)}) {
      EXPECT_EQ(sniff(pack(text), ""), Sniffed::not_xml) << name;
      EXPECT_THAT(read_failure(pack(text)), fails(Fault::not_xml)) << name;
    }
  }
}

TEST(Compression, NoiseIsNotTakenForAStreamWithoutASignature) {
  std::mt19937 random(1);
  std::string noise(600, '\0');
  for (int round = 0; round < 3000; ++round) {
    for (auto& byte : noise) byte = static_cast<char>(random());
    // Noise can also open like a plain tag or comment.
    std::ranges::replace(noise, '<', '>');
    EXPECT_NE(sniff(noise, ""), Sniffed::xml) << round;
    EXPECT_THAT(read_failure(noise), fails(Fault::not_xml)) << round;
  }
}

TEST(Compression, ADamagedStreamIsNeverReadInPart) {
  for (const auto& [name, pack] : packers()) {
    const auto bytes = pack("<t/>" + repeated("<!--c-->", 50'000));
    EXPECT_THAT(read_failure(bytes.substr(0, bytes.size() - 1)),
                fails(Fault::broken_xml, "cut short"))
        << name;
  }
  auto bytes = gzipped("<t>x</t>");
  bytes[bytes.size() - 5] ^= 1;
  EXPECT_THAT(read_failure(bytes), fails(Fault::broken_xml, "damaged"));
}

TEST(Compression, TheUnpackedSizeIsLimited) {
  const auto text = "<t>" + repeated(" ", 1 << 20) + "</t>";
  for (const auto& [name, pack] : packers()) {
    EXPECT_THAT(read_failure(pack(text), {.limits = {.max_bytes = 100'000}}),
                fails(Fault::document_limit, "larger than"))
        << name;
  }
}

TEST(Compression, AHugeWindowIsRefusedBeforeItIsAllocated) {
  const auto zstd_with_1_gib = "\x28\xB5\x2F\xFD\x00\xA0\x21\0\0<t/>"s;
  EXPECT_THAT(read_failure(zstd_with_1_gib), fails(Fault::document_limit, "window"));

  // The first block's header has the dictionary's size, and ends with its own checksum.
  auto xz = xz_packed("<t/>");
  auto* header = reinterpret_cast<Bytef*>(&xz[12]);
  const uInt checked = header[0] * 4;
  xz[xz.find("\x21\x01", 12) + 2] = 36;
  const auto checksum = crc32(0, header, checked);
  for (uInt i = 0; i < 4; ++i) header[checked + i] = static_cast<Bytef>(checksum >> 8 * i);
  EXPECT_THAT(read_failure(xz), fails(Fault::document_limit, "window"));
}

}  // namespace
}  // namespace structcache::xml
