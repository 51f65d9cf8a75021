#include "xml/read/dtd_file.hpp"

#include <string_view>
#include <utility>

#include "xml/read/strict_parser.hpp"

namespace structcache::xml {

Dtd read_dtd(std::string bytes, const ReadOptions& options) {
  // Expat reads a DTD only on behalf of a document.
  constexpr std::string_view carrier = "<!DOCTYPE carrier SYSTEM 'dtd'><carrier/>";
  const auto size = bytes.size();
  std::optional<DtdFile> unread = DtdFile{std::move(bytes), options.location};
  auto carrier_options = options;
  carrier_options.load_dtd = [&](const DtdRequest& request) {
    if (unread || !options.load_dtd) return std::exchange(unread, std::nullopt);
    return options.load_dtd(request);
  };

  Repairs repairs(options.strict);
  Content content(options.limits);
  content.text_bytes = size;
  StrictParser parser(carrier_options, content, repairs);
  parser.expect_text(size);
  try {
    parser.feed(carrier);
    parser.finish();
  } catch (const Flaw& flaw) {
    throw Error(Fault::broken_xml, std::string("the DTD is broken: ") + flaw.what());
  }
  return parser.declarations().take();
}

}  // namespace structcache::xml
