#pragma once

// The pieces that every JSON answer is made of.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "xml/render/output.hpp"
#include "xml/text/escape.hpp"

namespace structcache::xml {

// XML allows no other control characters.
inline constexpr Escapes json_escapes = {
    {'"', "\\\""}, {'\\', "\\\\"}, {'\n', "\\n"}, {'\r', "\\r"}, {'\t', "\\t"}};

inline void write_json_string(std::string_view text, Output& out) {
  out.append("\"");
  json_escapes.write(text, out);
  out.append("\"");
}

// All before the first result.
inline void open_json_results(std::size_t count, std::optional<std::size_t> total, Output& out) {
  out.append(R"({"count": )", std::to_string(count));
  if (total) out.append(R"(, "total": )", std::to_string(*total));
  out.append(R"(, "results": [)");
}

// Puts commas between the members of one object or array.
class Separator {
 public:
  std::string_view next() { return std::exchange(text_, ", "); }

 private:
  std::string_view text_;
};

}  // namespace structcache::xml
