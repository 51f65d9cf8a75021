#include "xml/read/content.hpp"

#include "xml/error.hpp"
#include "xml/text/size.hpp"

namespace structcache::xml {

void Content::add_default(std::string_view name, std::string_view value) {
  constexpr std::size_t punctuation = 4;
  default_bytes_ += name.size() + value.size() + punctuation;
  if (default_bytes_ > 128 * mebibyte + 2 * text_bytes) {
    throw Error(Fault::document_limit,
                "runaway attribute defaults: they expand to far more than the document's own size");
  }
  builder.attribute(name, value);
}

}  // namespace structcache::xml
