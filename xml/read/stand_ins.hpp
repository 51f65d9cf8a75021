#pragma once

// Expat knows only the name characters of XML 1.0's fourth edition. Each one that the fifth added
// reaches it as a stand-in: a rare character that it does know, and the code in hexadecimal. Those
// marks have stand-ins themselves, wherever they occur, so the original can always be restored.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace structcache::xml {

// The first byte of every stand-in, and the length of one.
inline constexpr char stand_in_lead = '\xCB';
inline constexpr std::size_t stand_in_bytes = 7;

bool is_stand_in_mark(char32_t code);

// Empty if Expat treats the character rightly as it is.
std::optional<std::string> stand_in_for(char32_t code);

// Empty if `name` needs none.
std::optional<std::string> name_with_stand_ins(std::string_view name);

// In a DTD, entities can make a name of any text. So every character there gets its stand-in, even
// one that is written as a reference. Empty if none is needed.
std::optional<std::string> dtd_with_stand_ins(std::string_view text);

std::string without_stand_ins(std::string_view text);

}  // namespace structcache::xml
