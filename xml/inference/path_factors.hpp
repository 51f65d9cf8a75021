#pragma once

#include <vector>

#include "xml/document.hpp"

namespace structcache::xml {

// What a DTD is inferred from.
enum class Evidence { all_elements, examples };

// The multiplication factor of each path of the document's summary, always finite and above zero.
// It comes from the declared DTD, and from an inferred one for what that does not declare. A leaf
// has the factor of its element.
std::vector<double> path_factors(const Document& document,
                                 Evidence evidence = Evidence::all_elements);

}  // namespace structcache::xml
