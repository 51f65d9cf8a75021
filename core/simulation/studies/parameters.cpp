#include "core/simulation/studies/parameters.hpp"

#include <cmath>

namespace structcache::core::simulation {

Duration Point::time(std::string_view name) const {
  return std::chrono::round<Duration>(std::chrono::duration<double>(number(name)));
}

std::size_t Point::capacity(std::string_view name, std::size_t whole) const {
  if (!(*this)[name].is_share) return count(name);
  return std::llround(number(name) * static_cast<double>(whole));
}

}  // namespace structcache::core::simulation
