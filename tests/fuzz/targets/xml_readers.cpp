// A document's bytes, its Content-Type, and its external DTD, with `~~~` between them. The result
// must not depend on which parser reads a run, nor on how the bytes arrive.

#include <functional>

#include "tests/fuzz/target.hpp"
#include "tests/xml/read/readings.hpp"
#include "xml/text/ascii.hpp"

namespace structcache::fuzz {
namespace {

void check_xml_readers(std::string_view input) {
  const auto [bytes, type, dtd] = sections<3>(input);
  const auto choice = static_cast<unsigned>(std::hash<std::string_view>()(input));
  xml::ReadOptions options{.content_type = std::string(type),
                           .strict = choice % 4 == 0,
                           .limits = {.max_bytes = 1 << 16, .max_depth = 100}};
  if (!dtd.empty()) {
    options.load_dtd = [file = xml::DtdFile{std::string(dtd)}](const auto&) { return file; };
  }
  const auto is_limit = [](const std::string& reading) { return reading.starts_with("error 2"); };
  const auto by_expat = reading_of(bytes, options, {.uses_pugixml = false});
  const std::size_t run_bytes = 1 + (choice >> 2) % 64;
  for (const auto& tuning : {xml::ReadTuning(), xml::ReadTuning{.run_bytes = run_bytes}}) {
    const auto by_both = reading_of(bytes, options, tuning);
    // Of two faults, either may be met first if one is a limit.
    if (by_both.starts_with("error") && by_expat.starts_with("error") &&
        is_limit(by_both) != is_limit(by_expat)) {
      continue;
    }
    require_equal(by_both, by_expat, "pugixml and Expat read the same");
  }

  const xml::ReadTuning narrow{
      .window_bytes = 64, .block_bytes = 1 + (choice >> 8) % 16, .run_bytes = run_bytes};
  const auto streamed = reading_of(bytes, options, narrow, choice | 1);
  require_equal(streamed, reading_of(bytes, options, narrow), "the pieces make no difference");
  // So small a window is no ground to judge encodings or junk on.
  const bool is_plain =
      bytes.starts_with("<r") && !by_expat.starts_with("error") &&
      std::ranges::all_of(bytes, [](char c) { return xml::is_ascii(c) && c != '\x1B'; });
  if (is_plain) require_equal(streamed, by_expat, "the window makes no difference");
}

const Target xml_readers("xml_readers", check_xml_readers);

}  // namespace
}  // namespace structcache::fuzz
