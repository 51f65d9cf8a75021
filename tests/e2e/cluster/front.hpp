#pragma once

#include <atomic>

#include "tests/e2e/cluster/nodes.hpp"

namespace structcache::e2e {

// A root and an edge. The edge reaches the root through a server of the test's, which can thus put
// something else in its place, at the same address and without a word.
class RootBehindFront {
 public:
  RootBehindFront() {
    port_behind = root.port();
    front.answer("*", [this](const Message& request) {
      auto socket = Socket::to(port_behind);
      socket.send(head_text(request.start_line, request.headers) + request.body);
      const auto reply = read_message(socket);
      return head_text(reply.start_line, reply.headers) + reply.body;
    });
    edge.emplace(member("edge"));
  }

  // Only the edge dials.
  Arguments member(const std::string& name) const {
    const nlohmann::json nodes = {
        {{"name", "root"}, {"address", front.authority()}},
        {{"name", "edge"}, {"address", stranger.authority()}, {"parent", "root"}}};
    return {"node=" + name, "cluster.secret=ours", "cluster.peer_timeout=4s",
            "cluster.nodes=" + nodes.dump()};
  }

  bool root_tells_its_copies() const {
    const auto copies = call_api(*edge, "/api/copies?url=http://nothing.invalid/");
    return !copies.at("nodes").at(0).at("memory").is_null();
  }

  Origin stranger;
  std::atomic<std::uint16_t> port_behind = 0;
  Origin front;
  Proxy root{member("root")};
  std::optional<Proxy> edge;
};

}  // namespace structcache::e2e
