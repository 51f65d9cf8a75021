#include "xml/read/stand_ins.hpp"

#include <array>
#include <atomic>
#include <charconv>
#include <cstdint>
#include <memory>
#include <new>

#include <expat.h>
#include <fmt/format.h>

#include "xml/read/character_reference.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/names.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

// To Expat, the first can start a name, and the second can only continue one.
constexpr char32_t start_mark = 0x2C1;
constexpr char32_t inner_mark = 0x2D1;
constexpr std::size_t mark_bytes = 2;

bool expat_accepts(const std::string& document) {
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(
      XML_ParserCreate("UTF-8"), XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  XML_Parse(parser.get(), document.data(), static_cast<int>(document.size()), XML_TRUE);
  if (XML_GetErrorCode(parser.get()) == XML_ERROR_NO_MEMORY) throw std::bad_alloc();
  return XML_GetErrorCode(parser.get()) == XML_ERROR_NONE;
}

// Expat is asked once about each character, which spares a copy of its tables.
bool needs_stand_in(char32_t code) {
  enum class Verdict : std::uint8_t { open, fine, needed };
  static std::array<std::atomic<Verdict>, 0x10000> verdicts;
  if (code >= verdicts.size()) return is_name_character(code);
  auto& verdict = verdicts[code];
  if (verdict == Verdict::open) {
    const auto tag = fmt::format("<{}{}/>", is_name_start(code) ? "" : "a", to_utf8(code));
    const bool is_needed =
        is_stand_in_mark(code) || (is_name_character(code) && !expat_accepts(tag));
    verdict = is_needed ? Verdict::needed : Verdict::fine;
  }
  return verdict == Verdict::needed;
}

std::optional<std::string> with_stand_ins(std::string_view text, bool reads_references) {
  std::string changed;
  std::size_t copied = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (is_ascii(text[at]) ? text[at] != '&' : !starts_character(text[at])) continue;
    const auto [code, length] =
        reads_references ? written_character(text.substr(at)) : raw_character(text.substr(at));
    if (const auto stand_in = stand_in_for(code)) {
      changed.append(text, copied, at - copied).append(*stand_in);
      copied = at + length;
    }
  }
  if (copied == 0) return std::nullopt;
  changed.append(text, copied);
  return changed;
}

}  // namespace

bool is_stand_in_mark(char32_t code) {
  return code == start_mark || code == inner_mark;
}

std::optional<std::string> stand_in_for(char32_t code) {
  if (code < 0x80 || !needs_stand_in(code)) return std::nullopt;
  return fmt::format("{}{:05x}", to_utf8(is_name_start(code) ? start_mark : inner_mark),
                     std::uint32_t{code});
}

std::optional<std::string> name_with_stand_ins(std::string_view name) {
  return with_stand_ins(name, false);
}

std::optional<std::string> dtd_with_stand_ins(std::string_view text) {
  return with_stand_ins(text, true);
}

std::string without_stand_ins(std::string_view text) {
  std::string restored;
  for (auto at = text.find(stand_in_lead); at != std::string_view::npos;
       at = text.find(stand_in_lead)) {
    restored += text.substr(0, at);
    const auto candidate = text.substr(at, stand_in_bytes);
    std::uint32_t code = 0;
    const char* last = candidate.data() + candidate.size();
    const bool is_stand_in = candidate.size() == stand_in_bytes &&
                             std::from_chars(&candidate[mark_bytes], last, code, 16).ptr == last &&
                             stand_in_for(code) == candidate;
    restored += is_stand_in ? to_utf8(code) : std::string(1, stand_in_lead);
    text.remove_prefix(at + (is_stand_in ? stand_in_bytes : 1));
  }
  restored += text;
  return restored;
}

}  // namespace structcache::xml
