#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <string_view>

namespace structcache::fuzz {

// Takes any bytes, and throws if the code under test breaks a promise on them.
using Check = void (*)(std::string_view input);

// Each file in targets/ defines one of these, named like the file and its folder in inputs/.
struct Target {
  Target(std::string_view name, Check check);
};

// The targets that are linked into this program.
const std::map<std::string_view, Check>& targets();

// These throw std::logic_error, naming the promise, unless it is kept.
void require(bool is_kept, std::string_view promise);
void require_equal(std::string_view found, std::string_view expected, std::string_view promise);

// Cuts an input at its first lines of `~~~`. Sections that it lacks are empty.
template <std::size_t count>
std::array<std::string_view, count> sections(std::string_view input) {
  constexpr std::string_view separator = "\n~~~\n";
  std::array<std::string_view, count> found;
  for (auto& section : found) {
    section = input.substr(0, input.find(separator));
    input.remove_prefix(std::min(section.size() + separator.size(), input.size()));
  }
  return found;
}

}  // namespace structcache::fuzz
