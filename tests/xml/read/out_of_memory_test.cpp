#include <fstream>
#include <new>
#include <string>

#include <sys/resource.h>
#include <unistd.h>

#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

// Lets the process map only so much more, while the object lives.
class Headroom {
 public:
  explicit Headroom(std::size_t bytes) {
    std::size_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    getrlimit(RLIMIT_AS, &before_);
    const rlimit tight{pages * getpagesize() + bytes, before_.rlim_max};
    setrlimit(RLIMIT_AS, &tight);
  }
  ~Headroom() { setrlimit(RLIMIT_AS, &before_); }

 private:
  rlimit before_{};
};

TEST(OutOfMemory, IsNeverBlamedOnTheDocument) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  GTEST_SKIP() << "a sanitizer ends the process when an allocation fails";
#endif
  // Blocks of this size are always mapped afresh, whatever earlier tests have freed.
  const auto bytes = "<t a='" + repeated("x", 36 << 20) + "'/>";
  int failures = 0;
  for (const std::size_t mebibytes : {8, 48, 64, 96}) {
    try {
      const Headroom headroom(mebibytes << 20);
      read_document(bytes, {});
    } catch (const std::bad_alloc&) {
      ++failures;
    }
  }
  EXPECT_GT(failures, 0);
}

}  // namespace
}  // namespace structcache::xml
