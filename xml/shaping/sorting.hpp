#pragma once

#include <cstddef>
#include <memory_resource>
#include <vector>

#include "xml/eval/evaluator.hpp"
#include "xml/xpath/shape.hpp"

namespace structcache::xml {

// Indexes into a node set.
using Places = std::pmr::vector<std::size_t>;

// Those of `selected` that are left after sorting, `offset` and `limit`, in their final order.
Places sort_and_slice(const NodeSet& selected, const Shape& shape, Evaluator& evaluator,
                      Budget& budget);

}  // namespace structcache::xml
