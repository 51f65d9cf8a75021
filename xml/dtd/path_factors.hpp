#pragma once

#include <vector>

#include "xml/document.hpp"

namespace structcache::xml {

// The multiplication factor of each path of the document's outline, always finite and above zero.
// It comes from the declared DTD, and from an inferred one for what that does not declare.
std::vector<double> path_factors(const Document& document);

}  // namespace structcache::xml
