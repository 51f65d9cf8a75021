#pragma once

#include <functional>
#include <memory>

#include "server/net/loop.hpp"
#include "server/net/socket_address.hpp"

namespace structcache::server {

// A listening socket.
class Listener {
 public:
  // A connection that no loop has taken over yet.
  struct Accepted {
    int socket = -1;
    bool is_ipv6 = false;
    config::Address peer;
  };

  // Throws std::runtime_error, with the reason why it cannot listen there.
  Listener(Loop& loop, const config::Endpoint& endpoint);
  ~Listener();

  SocketAddress address() const;

  // Hands each new connection to `take`, on the listener's loop, until that loop stops.
  Task<> accept_all(std::function<void(Accepted)> take);
  // Hands over those that are waiting, and refuses new ones. For use on the listener's loop.
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace structcache::server
