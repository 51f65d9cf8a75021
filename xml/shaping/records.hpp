#pragma once

#include "xml/render/output.hpp"
#include "xml/shaping/sorting.hpp"

namespace structcache::xml {

// Writes the JSON answer that has a record for each of the `places` in `selected`.
void write_records(const NodeSet& selected, const Places& places, const Shape& shape,
                   Evaluator& evaluator, Output& out);

}  // namespace structcache::xml
