#pragma once

#include <cstdint>
#include <string_view>

#include "core/store/content.hpp"

namespace structcache::core {

// The component that holds the origin's own bytes. Others are named by whoever makes them.
constexpr std::string_view body_name = "body";

// The component that says why those bytes are no readable document.
constexpr std::string_view refusal_name = "refusal";

// Which policy ranks a component.
enum class Segment : std::uint8_t {
  objects,
  xml,
  spare,  // what can be had again without the origin, or that nobody has asked for
};

// What is stored and evicted as one.
struct Component {
  Content content;
  double cost = 1;  // of fetching its source again
  Segment segment = Segment::objects;
  double share = 1;         // of that cost, which each use of the component saves
  double recent_uses = 1;   // that it would have had, had it been there
  std::uint32_t topic = 0;  // what its policy files it under
};

// A component that takes only room that nothing else wants.
inline Component opportunistic(Content content, double cost) {
  return {std::move(content), cost, Segment::spare, 1e-9};
}

}  // namespace structcache::core
