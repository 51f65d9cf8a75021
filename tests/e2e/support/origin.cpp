#include "tests/e2e/support/origin.hpp"

#include <gtest/gtest.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

namespace structcache::e2e {
namespace {

template <typename Address>
Address bind_to(int listener, Address address) {
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  if (bind(listener, generic, size) != 0 || listen(listener, 1024) != 0) {
    throw std::runtime_error("cannot listen on loopback");
  }
  getsockname(listener, generic, &size);
  return address;
}

}  // namespace

void Gate::arrive() {
  const std::scoped_lock lock(mutex_);
  --missing_;
  opened_.notify_all();
}

void Gate::wait() {
  std::unique_lock lock(mutex_);
  if (!opened_.wait_for(lock, std::chrono::seconds(60), [&] { return missing_ <= 0; })) {
    throw std::runtime_error("a gate never opened");
  }
}

Origin::Origin(Options options)
    : options_(options),
      listener_(socket(options.ipv6 ? AF_INET6 : AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  port_ =
      ntohs(options.ipv6
                ? bind_to(listener_, sockaddr_in6{AF_INET6, 0, 0, in6addr_loopback}).sin6_port
                : bind_to(listener_, sockaddr_in{AF_INET, 0, {htonl(INADDR_LOOPBACK)}}).sin_port);
  serve("*", response_text(404, {}, "no such page"));
  acceptor_ = std::thread([this] { accept_all(); });
}

Origin::~Origin() {
  stop();
  close(listener_);
}

void Origin::stop() {
  if (!acceptor_.joinable()) return;
  shutdown(listener_, SHUT_RDWR);
  acceptor_.join();
  for (const auto& socket : sockets_) socket.hang_up();
  for (auto& thread : threads_) thread.join();
  sockets_.clear();
}

void Origin::serve(const std::string& target, const std::string& response) {
  answer(target, [response](const Message&) { return response; });
}

void Origin::answer(const std::string& target, Answer answer) {
  script(target, [answer = std::move(answer)](Message& request, Socket& socket) {
    read_body(socket, request);
    if (!request.is_whole) return;
    auto response = answer(request);
    if (request.method() == "HEAD") response.resize(response.find("\r\n\r\n") + 4);
    socket.send(response);
  });
}

void Origin::script(const std::string& target, Script script) {
  const std::scoped_lock lock(mutex_);
  scripts_[target] = std::move(script);
}

std::string Origin::authority() const {
  return (options_.ipv6 ? "[::1]:" : "127.0.0.1:") + std::to_string(port_);
}

std::string Origin::url(const std::string& target) const {
  return (options_.certificate ? "https://" : "http://") + authority() + target;
}

std::vector<Message> Origin::requests() const {
  const std::scoped_lock lock(mutex_);
  return requests_;
}

std::size_t Origin::connection_count() const {
  const std::scoped_lock lock(mutex_);
  return threads_.size();
}

void Origin::accept_all() {
  for (int accepted = 0; (accepted = accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC)) >= 0;) {
    const std::scoped_lock lock(mutex_);
    threads_.emplace_back([this, &socket = sockets_.emplace_back(accepted)] {
      try {
        converse(socket);
      } catch (const std::exception& error) {
        ADD_FAILURE() << "the origin failed: " << error.what();
      }
      socket.hang_up();
    });
  }
}

void Origin::converse(Socket& socket) {
  if (options_.certificate && !socket.accept_tls(*options_.certificate)) return;
  while (true) {
    auto request = read_head(socket);
    if (request.start_line.empty()) return;
    note(request)(request, socket);
  }
}

Origin::Script Origin::note(const Message& request) {
  const std::scoped_lock lock(mutex_);
  requests_.push_back(request);
  return scripts_.at(scripts_.contains(request.target()) ? request.target() : "*");
}

}  // namespace structcache::e2e
