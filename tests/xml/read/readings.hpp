#pragma once

#include <algorithm>
#include <random>
#include <string>
#include <string_view>

#include "xml/answer.hpp"
#include "xml/read/reader.hpp"

namespace structcache::xml {

// All that comes of reading `bytes`, as one text: the nodes, repairs and size, or else the error.
// With a `seed`, the bytes come in random pieces.
inline std::string reading_of(std::string_view bytes, const ReadOptions& options = {},
                              const ReadTuning& tuning = {}, unsigned seed = 0) {
  try {
    Reader reader(options, tuning);
    std::minstd_rand random(seed);
    while (seed != 0 && !bytes.empty()) {
      // Each piece is a copy, so that a sanitizer sees a view that outlives it.
      const std::string piece(bytes.substr(0, random() % (3 * tuning.block_bytes)));
      reader.feed(piece);
      bytes.remove_prefix(piece.size());
    }
    const auto document = reader.finish(bytes);
    const QueryLimits patient{.max_time = std::chrono::minutes(1)};
    auto text = answer(*document, Query::parse("/", patient), Format::xml, patient);
    for (const auto& repair : document->repairs()) text += ' ' + repair;
    return text + ' ' + std::to_string(document->text_bytes());
  } catch (const Error& error) {
    return "error " + std::to_string(static_cast<int>(error.fault())) + ": " + error.what();
  }
}

}  // namespace structcache::xml
