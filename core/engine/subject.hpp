#pragma once

#include <optional>

#include "core/store/component.hpp"
#include "core/store/key.hpp"
#include "core/store/version.hpp"

namespace structcache::core {

// Most things that are asked for once are never asked for again.
constexpr double first_use_discount = 0.75;

// What a copy is worth to one node of a cluster, which sees queries that its engine does not.
struct Claim {
  // For a peer's answer, which is ranked by its priority under any XML policy.
  Component component(Content content, double cost) const {
    return {std::move(content), cost, Segment::spare, share, uses};
  }

  double uses = 1;   // that it would lately have had
  double share = 1;  // of a miss's cost, which each use saves
  // Whether pages of like worth stay and go together. What one node lacks of a document, another
  // cannot keep without all that comes before it.
  bool is_coarse = false;
};

// One version of a document.
struct Subject {
  double share() const { return claim ? claim->share : 1; }

  KeyView key;
  VersionHandle version;
  double cost = 1;  // of fetching it again
  std::optional<Claim> claim;
};

}  // namespace structcache::core
