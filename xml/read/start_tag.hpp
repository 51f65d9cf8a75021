#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace structcache::xml {

// A lenient look at a start tag. One object reads many, to reuse its memory.
struct StartTag {
  enum class Form {
    open,
    empty,
    not_a_tag,  // as in `a < b`, `i<n;` or `<me@example.org>`
    broken,     // meant as a tag, but not understood
  };

  struct Attribute {
    std::string_view name;
    std::size_t length;     // through its closing quote
    bool touches_previous;  // with no white space between them
    bool is_repeat = false;
  };

  // `text` starts with `<`.
  void read(std::string_view text);

  Form form = Form::broken;
  std::size_t length = 0;  // of a broken tag, as far as it was read
  bool is_cut = false;     // more text might make something else of it
  std::string_view name;
  std::vector<Attribute> attributes;
};

}  // namespace structcache::xml
