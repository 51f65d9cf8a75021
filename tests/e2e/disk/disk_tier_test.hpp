#pragma once

#include <optional>
#include <random>

#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

// An origin, and one daemon after another on the same cache folder.
class DiskTier : public testing::Test {
 protected:
  // Stops the daemon that runs, if any.
  void start(Arguments settings = {}, const Arguments& launcher = {}) {
    proxy.reset();
    settings.push_back("cache.dir=" + folder.string());
    proxy.emplace(settings, launcher);
  }

  Message get(const std::string& path, const Headers& headers = {}) const {
    return proxy->get(origin.url(path), headers);
  }

  // Bytes that cannot be packed.
  static std::string noise(std::size_t size, unsigned seed = 1) {
    std::minstd_rand random(seed);
    std::string bytes(size, '\0');
    for (auto& byte : bytes) byte = static_cast<char>(random() >> 8);
    return bytes;
  }

  std::filesystem::path only_body_file() const {
    const std::vector<std::filesystem::path> files(
        std::filesystem::directory_iterator(folder / "bodies"), {});
    EXPECT_EQ(files.size(), 1);
    return files.at(0);
  }

  TempFolder root;
  const std::filesystem::path folder = root.path("cache");
  Origin origin;
  std::optional<Proxy> proxy;
};

}  // namespace structcache::e2e
