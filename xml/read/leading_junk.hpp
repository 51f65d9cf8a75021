#pragma once

// What a server's script prints before the document that it means to send. It must be told from a
// page that quotes some XML.

#include <cstddef>
#include <string_view>

namespace structcache::xml {

struct LeadingJunk {
  enum class Verdict {
    none,
    unfinished,  // it takes more text to tell
    doubtful,    // junk only if all that follows is one document
    junk,
  };

  Verdict verdict = Verdict::none;
  std::size_t size = 0;
};

// `text` starts where the root element is due.
LeadingJunk find_leading_junk(std::string_view text, std::string_view content_type,
                              bool follows_declaration);

}  // namespace structcache::xml
