#include "xml/eval/letter_case.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

#include <unicase.h>

#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

// A piece that is mapped in one go. It ends at a space if it can, since the form of a Greek sigma
// depends on the rest of its word.
std::string_view first_piece_of(std::string_view text) {
  constexpr std::size_t longest = 2048;
  if (text.size() <= longest) return text;
  auto end = text.find_last_of(white_space, longest);
  if (end == std::string_view::npos || end == 0) end = longest;
  while (!starts_character(text[end])) --end;
  return text.substr(0, end);
}

void append_mapped(std::string_view piece, LetterCase wanted, Scratch& out) {
  if (std::ranges::all_of(piece, is_ascii)) {
    const char bit = wanted == LetterCase::lower ? 0 : 0x20;
    for (const char c : piece) out += is_letter(c) ? static_cast<char>(lower_case(c) ^ bit) : c;
    return;
  }
  const auto map = wanted == LetterCase::lower ? u8_tolower : u8_toupper;
  std::size_t size = 0;
  const std::unique_ptr<std::uint8_t, void (*)(void*)> mapped(
      map(reinterpret_cast<const std::uint8_t*>(piece.data()), piece.size(), nullptr, nullptr,
          nullptr, &size),
      std::free);
  if (!mapped) throw std::bad_alloc();
  out.append(reinterpret_cast<const char*>(mapped.get()), size);
}

}  // namespace

void change_case(std::string_view text, LetterCase wanted, Scratch& out, Budget& budget) {
  while (!text.empty()) {
    const auto piece = first_piece_of(text);
    budget.spend(4 * piece.size());
    append_mapped(piece, wanted, out);
    text.remove_prefix(piece.size());
  }
}

}  // namespace structcache::xml
