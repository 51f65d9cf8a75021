#include "xml/eval/strings.hpp"

#include <algorithm>
#include <cstring>

#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {

std::size_t find_text(std::string_view text, std::string_view wanted) {
  // memmem takes longer to set up than a short search takes.
  constexpr std::size_t short_text = 256;
  if (text.size() < short_text || wanted.empty()) return text.find(wanted);
  const void* found = memmem(text.data(), text.size(), wanted.data(), wanted.size());
  return found ? static_cast<const char*>(found) - text.data() : std::string_view::npos;
}

std::string_view characters_between(std::string_view text, double first, double end) {
  const bool selects_any = first < end;
  if (!selects_any) return {};
  const auto characters_before = [size = static_cast<double>(text.size())](double position) {
    return static_cast<std::size_t>(std::clamp(position - 1, 0.0, size));
  };
  const auto skipped = characters_before(first);
  const auto rest = skip_characters(text, skipped);
  return rest.substr(0,
                     rest.size() - skip_characters(rest, characters_before(end) - skipped).size());
}

void normalize_space(std::string_view text, Scratch& out) {
  text = trim_space(text);
  out.reserve(out.size() + text.size());
  while (!text.empty()) {
    out += take_word(text);
    if (!text.empty()) out += ' ';
  }
}

void translate(std::string_view text, std::string_view from, std::string_view to, Scratch& out,
               Budget& budget) {
  // Where both lists are ASCII, a byte's offset is its position.
  const bool bytewise = std::ranges::all_of(from, is_ascii) && std::ranges::all_of(to, is_ascii);
  while (!text.empty()) {
    budget.spend(from.size() + 1);
    const auto character =
        text.substr(0, is_ascii(text.front()) ? 1 : first_character(text).size());
    text.remove_prefix(character.size());
    // In UTF-8, a whole character can match only where a character starts.
    const auto found = character.size() == 1 ? from.find(character[0]) : from.find(character);
    if (found == std::string_view::npos) {
      out += character;
    } else if (!bytewise) {
      out += first_character(skip_characters(to, count_characters(from.substr(0, found))));
    } else if (found < to.size()) {
      out += to[found];
    }
  }
}

}  // namespace structcache::xml
