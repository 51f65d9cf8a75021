#pragma once

// How an instance marks the requests that it sends, and knows one that comes back: in `Via`, or in
// `CDN-Loop` (RFC 8586), to which servers do not react by turning compression off.

#include <string>
#include <string_view>

#include "core/http/fields.hpp"

namespace structcache::core {

struct LoopMark {
  static constexpr std::size_t id_digits = 16;

  // Without the protocol.
  std::string via_member() const { return name + " (" + id + ")"; }
  std::string cdn_loop_member() const { return name + "; id=" + id; }

  bool is_in(const Fields& request) const;

  std::string name;
  std::string id;  // two proxies may well have one name
};

// The marks of instances of this product in either field, as a value of `CDN-Loop`.
std::string loop_marks_in(const Fields& request);

// The fields without `Via`, whose marks move to `CDN-Loop`.
Fields without_via(const Fields& request);

}  // namespace structcache::core
