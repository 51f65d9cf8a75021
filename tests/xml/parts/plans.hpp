#pragma once

// Short ways to plan, cut and join documents in a test.

#include <array>
#include <chrono>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "xml/answer.hpp"
#include "xml/parts/cut.hpp"

namespace structcache::xml {

using Plan = std::vector<PathPlan>;

inline constexpr std::array all_formats = {Format::xml, Format::json, Format::text};
inline constexpr QueryLimits ample{.max_length = 1 << 20, .max_time = std::chrono::minutes(1)};

// As in `/a/b`; empty for the document node.
std::string spell_path(const Outline& outline, PathId id);

// Puts everything into one part.
Plan uniform_plan(const Outline& outline, PartNumber part);

// The first part takes all but the cells listed: `/a/b` for children, and `/a/b@` for attributes.
Plan plan_with(const Outline& outline, const std::map<std::string, PartNumber>& cells);

// Keeps what a footprint implies, and leaves out all else.
Plan plan_for(const Outline& outline, const Footprint& footprint);

std::shared_ptr<const Document> join_first(std::span<const std::string> parts, std::size_t count);

// What is left of a document when only the first part of a plan is kept.
std::shared_ptr<const Document> remainder_of(const Document& whole, const Plan& plan);

std::optional<std::string> try_query(const Document& document, const Query& query, Format format);

}  // namespace structcache::xml
