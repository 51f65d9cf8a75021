#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "xml/dtd/dtd.hpp"
#include "xml/summary/path_summary.hpp"

namespace structcache::xml {

// Finds the path of each node as it is met, and adds those that are new. Throws Error with
// Fault::document_limit for too long a name, or too many paths.
class SummaryBuilder {
 public:
  const PathSummary& summary() const { return summary_; }

  // `parent_serial` tells the parent from all other elements.
  PathId named(PathId parent, std::uint64_t parent_serial, NodeKind kind, std::string_view name) {
    // Documents repeat themselves, so what followed last time mostly saves the look-up.
    auto id = trails_[latest_].followed_by;
    if (const auto& guess = summary_[id];
        guess.parent != parent || guess.kind != kind || summary_.spelling(guess.name) != name) {
      id = look_up(parent, kind, name);
      trails_[latest_].followed_by = id;
    }
    auto& trail = trails_[latest_ = id];
    if (std::exchange(trail.last_parent, parent_serial) == parent_serial) trail.repeats = true;
    return id;
  }

  PathId text(PathId parent) {
    if (trails_[parent].text == 0) {
      const auto id = look_up(parent, NodeKind::text, {});
      trails_[parent].text = id;
    }
    return trails_[parent].text;
  }

  // Works out which paths may repeat, and which are IDs.
  PathSummary finish(const Dtd& dtd, std::uint64_t kind_of_document);
  // Takes all that from a summary that has the same paths, and more.
  PathSummary finish_like(const PathSummary& whole);

  std::size_t memory_bytes() const { return summary_.memory_bytes() + heap_size(trails_); }

 private:
  // What has been seen of one path.
  struct Trail {
    std::uint64_t last_parent = 0;
    PathId followed_by = 0;
    PathId text = 0;
    bool repeats = false;
  };

  PathId look_up(PathId parent, NodeKind kind, std::string_view name);

  PathSummary summary_;
  std::vector<Trail> trails_{1};
  PathId latest_ = 0;
};

}  // namespace structcache::xml
