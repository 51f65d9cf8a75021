// Runs each target on its seeds, and on the inputs that once found a fault.

#include <filesystem>
#include <fstream>
#include <iterator>
#include <vector>

#include <gtest/gtest.h>

#include "tests/fuzz/target.hpp"

namespace structcache::fuzz {
namespace {

TEST(KeptInputs, BreakNoPromise) {
  const std::filesystem::path inputs = STRUCTCACHE_SOURCE_DIR "/tests/fuzz/inputs";
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(inputs), {}), std::ssize(targets()))
      << "each folder of inputs needs a target";
  for (const auto& [name, check] : targets()) {
    for (const auto& file : std::filesystem::directory_iterator(inputs / name)) {
      std::ifstream stream(file.path(), std::ios::binary);
      // No terminator follows, so that a sanitizer sees a read past the end.
      std::vector<char> bytes(file.file_size());
      ASSERT_TRUE(stream.read(bytes.data(), std::ssize(bytes))) << file;
      EXPECT_NO_THROW(check({bytes.data(), bytes.size()})) << file;
    }
  }
}

}  // namespace
}  // namespace structcache::fuzz
