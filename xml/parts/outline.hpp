#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace structcache::xml {

// An index into Outline::paths.
using PathId = std::uint32_t;

// How far down a list an element stands: 0 for the first sibling of its name, 1 for the second, 2
// for the next two, 3 for the next four, and so on. It is never below the rank of its parent.
using Rank = std::uint8_t;
constexpr std::size_t rank_count = 12;
constexpr Rank last_rank = rank_count - 1;

template <typename T>
using ByRank = std::array<T, rank_count>;

// The distinct element paths of a document, and how many bytes lie on each.
struct Outline {
  // Elements on further paths count as plain content of their parent.
  static constexpr std::size_t max_paths = 4096;

  struct Path {
    PathId parent = 0;
    std::string name;
    // From the names on the path and the root's namespace, so equal in all documents of one kind.
    std::uint64_t key = 0;
    ByRank<std::uint32_t> attribute_bytes{};
    ByRank<std::uint32_t> children_bytes{};  // text, comments, and the bare tags of child elements
    Rank highest_rank = 0;
  };

  std::size_t memory_bytes() const;

  std::vector<Path> paths;  // the document node, then the root element; parents before children
  bool has_further_paths = false;
};

}  // namespace structcache::xml
