#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "xml/document.hpp"
#include "xml/parts/outline.hpp"

namespace structcache::xml {

using PartNumber = std::uint8_t;
constexpr PartNumber max_parts = 8;
constexpr PartNumber left_out = max_parts;

// Which part takes the bytes of one path. What would come in an earlier part than its parent's
// children goes with those.
struct PathPlan {
  ByRank<PartNumber> attributes{};
  ByRank<PartNumber> children{};
};

// Cuts a whole document into `count` parts, by a plan for each path of its outline. The parts share
// no bytes, and the time taken follows their size. The children of the document node always
// go into the first part, and a part from `count` on is left out.
std::vector<std::string> cut_into_parts(const Document& document, std::span<const PathPlan> plan,
                                        PartNumber count);

// The document that the first one or more of those parts make up. It has gaps where the rest were.
// Throws Error with Fault::broken_xml if they are cut short.
std::shared_ptr<const Document> join_parts(std::span<const std::string_view> parts);

}  // namespace structcache::xml
