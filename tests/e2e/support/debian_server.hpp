#pragma once

// Running other people's servers, which scripts/test unpacks, on loopback.

#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

// Empty if it is neither installed nor unpacked.
inline std::string debian_server(const std::string& name) {
  const auto unpacked = std::filesystem::path(STRUCTCACHE_SOURCE_DIR) / "build" / name;
  for (const auto& root : {std::filesystem::path("/"), unpacked}) {
    if (exists(root / "usr/sbin" / name)) return root / "usr/sbin" / name;
  }
  return "";
}

inline void await_listening(const Process& server, std::uint16_t port) {
  const auto listens = [port] {
    try {
      Socket::to(port);
      return true;
    } catch (const std::runtime_error&) {
      return false;
    }
  };
  if (!eventually(listens))
    throw std::runtime_error("the server did not start: " + server.errors());
}

}  // namespace structcache::e2e
