#include "xml/read/character_index.hpp"

#include <array>
#include <bit>
#include <cerrno>
#include <new>

namespace structcache::xml {
namespace {

// A run of codes for which glibc has other characters than the standard, or none.
struct Correction {
  std::string_view encoding;
  std::uint32_t first_code;
  char32_t first_character;
  std::uint32_t count = 1;
};

constexpr auto corrections = std::to_array<Correction>({
    {"CP1255", 0xCA, 0x05BA},
    {"KOI8-U", 0xAE, 0x045E},
    {"KOI8-U", 0xBE, 0x040E},
    {"MACINTOSH", 0xC6, 0x2206},
    {"MACINTOSH", 0xF0, 0xF8FF},
    {"MAC-CYRILLIC", 0xFF, 0x20AC},
    {"BIG5", 0xA3C0, 0x2400, 32},
    {"BIG5", 0xA3E0, 0x2421},
    {"GB18030", 0x80, 0x20AC},
    {"GB18030", 0xA3A0, 0x3000},
    {"GB18030", 0xFE51, 0xE816, 3},
    {"GB18030", 0xFE6C, 0xE831},
    {"GB18030", 0xFE76, 0xE83B},
    {"GB18030", 0xFE91, 0xE855},
    {"GB18030", 0x82359037, 0x9FB4, 3},
    {"GB18030", 0x82359130, 0x9FB7, 5},
    {"GB18030", 0x84318236, 0xFE10, 4},
    {"GB18030", 0x84318330, 0xFE14, 6},
});

// Hong Kong's second codes for characters that have another one, which glibc leaves out. Each code
// is followed by its character.
constexpr std::u16string_view second_big5_codes =
    u"\x8E69箸\x8E6F簆\x8E7E糎\x8EAB緒\x8EB4縝\x8ECD者\x8ED0耨\x8F57菁\x8F69蒨\x8F6E萏\x8FCB覦"
    u"\x8FCC覩\x8FFE起\x906D都\x907A銹\x90DC靜\x90F1響\x91BF鼖\x9244蔃\x92AF兙\x92B0兛\x92B1兝"
    u"\x92B2兞\x92C8鍮\x92D1瑹\x9447浧\x94CA禛\x95D9邗\x9644靝\x96ED瀞\x96FC嬨\x9B76爁\x9B78矗"
    u"\x9B7B纇\x9BC6駖\x9BDE釔\x9BEC惞\x9BF6澶\x9C42輶\x9C53侻\x9C62營\x9C68鄄\x9C6B鷰\x9C77菏"
    u"\x9CBC尐\x9CBD秣\x9CD0婧\x9D57輋\x9D5A筑\x9DC4拐\x9EA9恢\x9EEF痹\x9EFD汊\x9F60鬮\x9F66鼗"
    u"\x9FCB僭\x9FD8弌\xA063蠏\xA077拎\xA0D5瑨\xA0DF煢\xA0E4牐\xC6CF廴\xC6D3无\xC6D5癶\xC6D7隶"
    u"\xC6DE〃\xC6DF仝\xFA5F倩\xFA66偽\xFABD包\xFAC5卄\xFAD5卿\xFB48嘅\xFBB8婷\xFBF3幵\xFBF9廐"
    u"\xFC4F彘\xFC6C悤\xFCB9撐\xFCE2晴\xFCF1杞\xFDB7沜\xFDB8渝\xFDBB港\xFDF1煮\xFE52猪\xFE6F瑜"
    u"\xFEAA瓩\xFEDD砉";

char32_t corrected_character(std::string_view encoding, std::uint32_t code) {
  for (const auto& run : corrections) {
    const auto index = code - run.first_code;
    if (index < run.count && run.encoding == encoding) return run.first_character + index;
  }
  for (std::size_t i = 0; encoding == "BIG5-HKSCS" && i < second_big5_codes.size(); i += 2) {
    if (second_big5_codes[i] == code) return second_big5_codes[i + 1];
  }
  return 0;
}

iconv_t open_converter(const char* name) {
  auto* converter =
      iconv_open(std::endian::native == std::endian::little ? "UTF-32LE" : "UTF-32BE", name);
  if (std::bit_cast<std::intptr_t>(converter) != -1) return converter;
  if (errno == ENOMEM) throw std::bad_alloc();
  return nullptr;
}

char32_t converted_character(iconv_t converter, std::uint32_t code) {
  std::array<char, 4> bytes{};
  std::size_t in_left = 0;
  for (; code != 0; code >>= 8) bytes[bytes.size() - ++in_left] = static_cast<char>(code);
  char* in = bytes.data() + bytes.size() - in_left;
  std::array<char32_t, 4> characters{};
  auto* out = reinterpret_cast<char*>(characters.data());
  std::size_t out_left = sizeof characters;
  iconv(converter, &in, &in_left, &out, &out_left);
  // This gives up a letter that was held back in case an accent follows.
  iconv(converter, nullptr, nullptr, &out, &out_left);
  return in_left == 0 && characters[1] == 0 ? characters[0] : 0;
}

}  // namespace

CharacterIndex::CharacterIndex(const char* name)
    : name_(name), converter_(open_converter(name), iconv_close) {}

char32_t CharacterIndex::character(std::uint32_t code) {
  if (code > 0xFFFF) return look_up(code);
  if (code >= known_.size()) known_.resize(code > 0xFF ? 0x10000 : 0x100);
  if (known_[code] == 0) known_[code] = look_up(code);
  return known_[code];
}

char32_t CharacterIndex::look_up(std::uint32_t code) {
  if (const auto corrected = corrected_character(name_, code)) return corrected;
  const auto converted = converter_ ? converted_character(converter_.get(), code) : 0;
  // The gaps that Windows leaves among the C1 controls are those controls.
  return converted == 0 && code < 0xA0 ? code : converted;
}

}  // namespace structcache::xml
