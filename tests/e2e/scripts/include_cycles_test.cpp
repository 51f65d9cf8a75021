#include <gmock/gmock.h>

#include "tests/e2e/support/process.hpp"

namespace structcache::e2e {

class IncludeCycles : public testing::Test {
 protected:
  void include(const std::string& file, const std::string& header) const {
    tree.write(header, read_file(tree.path(header)));
    tree.write(file, read_file(tree.path(file)) + "#include \"" + header + "\"\n");
  }

  Finished check() const {
    return run({"python3", STRUCTCACHE_SOURCE_DIR "/scripts/include_cycles.py", tree.path()});
  }

  TempFolder tree;
};

TEST_F(IncludeCycles, AreNamedWithAnIncludeForEachStep) {
  include("core/a/one.cpp", "core/a/one.hpp");
  include("core/a/one.cpp", "core/b/two.hpp");
  include("core/b/two.cpp", "core/b/inner/three.hpp");
  EXPECT_EQ(check().status, 0);

  include("core/b/inner/three.cpp", "core/a/one.hpp");
  const auto finished = check();
  EXPECT_EQ(finished.status, 1);
  EXPECT_EQ(finished.err,
            "include cycle: core/a -> core/b -> core/b/inner -> core/a\n"
            "  core/a/one.cpp:2 includes core/b/two.hpp\n"
            "  core/b/two.cpp:1 includes core/b/inner/three.hpp\n"
            "  core/b/inner/three.cpp:1 includes core/a/one.hpp\n");
}

TEST_F(IncludeCycles, CountEachFileAtTheTopOfALibraryByItself) {
  include("xml/a/one.hpp", "xml/base.hpp");
  include("xml/facade.cpp", "xml/a/one.hpp");
  EXPECT_EQ(check().status, 0);

  include("xml/a/two.cpp", "xml/facade.hpp");
  EXPECT_THAT(check().err, testing::HasSubstr("xml/a -> xml/facade -> xml/a"));
}

}  // namespace structcache::e2e
