#pragma once

// What holds for every query on every document.

#include "xml/answer.hpp"

namespace structcache::fuzz {

// Small, so that no input takes long.
inline constexpr xml::QueryLimits quick_limits{.max_time = std::chrono::milliseconds(20),
                                               .max_answer_bytes = 1 << 18,
                                               .max_working_bytes = 1 << 20};

// The answer is well-formed in each format, and the same from only the columns that the query
// reads. Throws xml::Error if the query exceeds `quick_limits`.
void check_answers(const xml::Document& document, const xml::Query& query);

}  // namespace structcache::fuzz
