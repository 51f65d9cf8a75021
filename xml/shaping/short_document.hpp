#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "xml/eval/evaluator.hpp"
#include "xml/render/output.hpp"
#include "xml/xpath/shape.hpp"

namespace structcache::xml {

// Writes the document without what `drop` and `newest` take from it. `resolve_link` is as for
// `answer`. Throws Error with Fault::unfit_query if they do not apply to this document.
void write_short_document(const Shape& shape,
                          const std::function<std::string(std::string_view)>& resolve_link,
                          Evaluator& evaluator, Output& out);

}  // namespace structcache::xml
