#pragma once

// The format of parts: clean text, with marks that XML allows nowhere in a document.
//
//   first part = repairs `end` nodes `end` IDs?
//   later part = (attributes `end` | '>' nodes `close`)* IDs?
//   element    = `open` `may_repeat`? (`name_complete_in` part)? name
//                (attribute | `attributes_in` part)*
//                (`close_empty` | '>' nodes `close` | `children_in` part)
//
// A later part holds what earlier ones refer to, in document order, so it needs no index. Repairs
// and IDs are words; the IDs are pairs of an element's and an attribute's name.

#include <cstdint>

namespace structcache::xml {

// A part's number follows its mark as one byte.
enum class Mark : std::uint8_t {
  end,
  open,
  close,
  close_empty,
  attributes_in,
  children_in,
  may_repeat,
  name_complete_in,  // no element of this name lies in a later part
};

constexpr bool is_mark(char byte) {
  return static_cast<std::uint8_t>(byte) <= static_cast<std::uint8_t>(Mark::name_complete_in);
}

}  // namespace structcache::xml
