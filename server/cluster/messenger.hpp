#pragma once

#include "server/cluster/cluster.hpp"
#include "server/upstream/pool.hpp"

namespace structcache::server {

// Sends messages to other nodes, from one loop. One that gives no good response is taken for down.
class Messenger {
 public:
  // With `max_idle`, `close_idle_connections` must be called now and then.
  explicit Messenger(Cluster& cluster, std::size_t max_idle = 0)
      : cluster_(cluster), pool_(max_idle, std::chrono::seconds(20), cluster.clock) {}

  // Sends nothing, and gives nothing, if the message has a `feature` that the peer does not.
  template <typename Message>
  Task<std::optional<typename Message::Response>> send(NodeId node, const Message& message) {
    Letter letter{.path = Message::path, .carries_content = CarriesContent<Message>};
    if constexpr (requires { Message::feature; }) {
      if (!cluster_.membership[node].understands(Message::feature)) co_return std::nullopt;
      letter.needs_feature = true;
    }
    letter.content = encode(message);
    auto sending = exchange(node, letter);
    const auto bytes = co_await sending;
    co_return bytes ? decode<typename Message::Response>(*bytes) : std::nullopt;
  }

  // Learns what the node understands, if it has not spoken yet and is not known to be down.
  Task<> greet(NodeId node);

  // Runs `action` for each of `nodes`, a few dozen at a time.
  static Task<> visit(std::vector<NodeId> nodes, std::function<Task<>(NodeId)> action);
  // The same, for those that are not known to be down.
  Task<> visit_live(std::vector<NodeId> nodes, std::function<Task<>(NodeId)> action);

  void close_idle_connections() { pool_.expire(); }
  // From now on a failure is this node's own doing. Any thread may call it.
  void stop() { is_stopping_ = true; }
  bool is_stopping() const { return is_stopping_; }

 private:
  // A message of any type, encoded.
  struct Letter {
    std::string_view path;
    std::string content;
    bool carries_content = false;
    bool needs_feature = false;
  };

  Task<std::optional<std::string>> exchange(NodeId node, const Letter& letter);
  // Gives nothing if the peer no longer knows such a message.
  Task<std::optional<std::string>> converse(NodeId node, Link link, const Letter& letter);

  Cluster& cluster_;
  Pool pool_;
  std::atomic<bool> is_stopping_ = false;
};

}  // namespace structcache::server
