#include "tests/fuzz/target.hpp"

#include <stdexcept>
#include <string>

#include <fmt/format.h>

namespace structcache::fuzz {
namespace {

std::map<std::string_view, Check>& registry() {
  static std::map<std::string_view, Check> checks;
  return checks;
}

}  // namespace

Target::Target(std::string_view name, Check check) {
  registry().emplace(name, check);
}

const std::map<std::string_view, Check>& targets() {
  return registry();
}

void require(bool is_kept, std::string_view promise) {
  if (!is_kept) throw std::logic_error("not true: " + std::string(promise));
}

void require_equal(std::string_view found, std::string_view expected, std::string_view promise) {
  if (found == expected) return;
  require(false, fmt::format("{}\n   found: {}\nexpected: {}", promise, found, expected));
}

// libFuzzer's way in. Each fuzzer is linked with one target.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const unsigned char* bytes, std::size_t size) {
  targets().begin()->second({reinterpret_cast<const char*>(bytes), size});
  return 0;
}

}  // namespace structcache::fuzz
