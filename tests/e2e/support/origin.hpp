#pragma once

#include <condition_variable>
#include <functional>
#include <list>
#include <map>
#include <mutex>
#include <thread>

#include "tests/e2e/support/message.hpp"

namespace structcache::e2e {

// Holds threads until the test lets them go. A wait that takes far too long throws.
class Gate {
 public:
  // It opens after this many calls of `arrive`.
  explicit Gate(int arrivals = 1) : missing_(arrivals) {}
  // Shows ThreadSanitizer that the waiters have left, which a test learns through a socket.
  ~Gate() { const std::scoped_lock lock(mutex_); }

  void arrive();
  void wait();

 private:
  std::mutex mutex_;
  std::condition_variable opened_;
  int missing_;
};

// A scripted web server on loopback, with a thread for each connection.
class Origin {
 public:
  using Answer = std::function<std::string(const Message& request)>;
  // Gets the request before its body is read, and does with the connection what it likes.
  using Script = std::function<void(Message& request, Socket& socket)>;

  struct Options {
    const Certificate* certificate = nullptr;
    bool ipv6 = false;
  };

  Origin() : Origin(Options{}) {}
  explicit Origin(Options options);
  ~Origin();

  // Each sets what happens for a whole target. The target `*` stands for all others.
  void serve(const std::string& target, const std::string& response);
  void answer(const std::string& target, Answer answer);
  void script(const std::string& target, Script script);

  std::uint16_t port() const { return port_; }
  std::string authority() const;
  std::string url(const std::string& target = "") const;

  // The heads of the requests so far.
  std::vector<Message> requests() const;
  Message last_request() const { return requests().at(request_count() - 1); }
  std::size_t request_count() const { return requests().size(); }
  std::size_t connection_count() const;

  // Hangs up on everyone, and refuses connections from now on.
  void stop();

 private:
  void accept_all();
  void converse(Socket& socket);
  Script note(const Message& request);

  Options options_;
  int listener_;
  std::uint16_t port_ = 0;
  mutable std::mutex mutex_;
  std::map<std::string, Script> scripts_;
  std::vector<Message> requests_;
  std::list<Socket> sockets_;
  std::vector<std::thread> threads_;
  std::thread acceptor_;
};

}  // namespace structcache::e2e
