#include "core/http/negotiation.hpp"

#include <charconv>
#include <compare>

#include "core/http/syntax.hpp"

namespace structcache::core {
namespace {

struct Liking {
  double weight = 0;
  int precision = 0;
  int earliness = 0;

  auto operator<=>(const Liking&) const = default;
};

// How closely `pattern` names `offer`; 0 if it does not cover it.
int precision_of(std::string_view pattern, std::string_view offer) {
  if (iequals(pattern, offer)) return 3;
  if (pattern == "*" || pattern == "*/*") return 1;
  return pattern.ends_with("/*") && istarts_with(offer, pattern.substr(0, pattern.size() - 1)) ? 2
                                                                                               : 0;
}

double weight_of(std::string_view parameters) {
  double weight = 1;
  for (const auto parameter : split_list(parameters, ';')) {
    const auto [name, value] = cut(parameter, '=');
    if (iequals(name, "q")) std::from_chars(value.begin(), value.end(), weight);
  }
  return weight;
}

Liking liking_of(std::span<const std::string_view> members, std::string_view offer,
                 TieBreak tie_break) {
  Liking liking;
  int earliness = 0;
  for (const auto member : members) {
    const auto [pattern, parameters] = cut(member, ';');
    if (const int precision = precision_of(pattern, offer); precision > liking.precision) {
      liking = {weight_of(parameters), precision, earliness};
    }
    if (tie_break == TieBreak::client_order) --earliness;
  }
  return liking;
}

}  // namespace

std::optional<std::size_t> negotiate(std::string_view accepted,
                                     std::span<const std::string_view> offers, TieBreak tie_break) {
  const auto members = split_list(accepted);
  std::optional<std::size_t> best;
  Liking best_liking;
  for (std::size_t i = 0; i < offers.size(); ++i) {
    const auto liking = liking_of(members, offers[i], tie_break);
    if (liking.weight > 0 && liking > best_liking) {
      best = i;
      best_liking = liking;
    }
  }
  return best;
}

}  // namespace structcache::core
