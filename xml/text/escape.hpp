#pragma once

#include <array>
#include <cstddef>
#include <initializer_list>
#include <string_view>
#include <utility>

namespace structcache::xml {

// What to write in place of certain bytes.
class Escapes {
 public:
  constexpr Escapes(std::initializer_list<std::pair<char, std::string_view>> replacements) {
    for (const auto& [byte, text] : replacements) table_[static_cast<unsigned char>(byte)] = text;
  }

  // Writes `text` to anything that has `append(std::string_view)`.
  template <typename Sink>
  void write(std::string_view text, Sink& sink) const {
    std::size_t written = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
      const auto& replacement = table_[static_cast<unsigned char>(text[i])];
      if (replacement.empty()) continue;
      sink.append(text.substr(written, i - written));
      sink.append(replacement);
      written = i + 1;
    }
    sink.append(text.substr(written));
  }

 private:
  std::array<std::string_view, 256> table_{};
};

// A parser would normalise the white space that these two write as references.
inline constexpr Escapes text_escapes = {
    {'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'\r', "&#13;"}};
inline constexpr Escapes attribute_escapes = {{'&', "&amp;"}, {'<', "&lt;"},   {'"', "&quot;"},
                                              {'\t', "&#9;"}, {'\n', "&#10;"}, {'\r', "&#13;"}};

}  // namespace structcache::xml
