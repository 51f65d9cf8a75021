#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

namespace structcache::core {

// What settles a tie between offers that the client names with the same weight.
enum class TieBreak { client_order, offer_order };

// The index of the offer that an `Accept` or `Accept-Encoding` value likes best (RFC 9110 §12.5),
// or nothing if it accepts none. An offer that is named beats one that only a wildcard covers.
std::optional<std::size_t> negotiate(std::string_view accepted,
                                     std::span<const std::string_view> offers, TieBreak tie_break);

}  // namespace structcache::core
