#include "tests/e2e/soak/faulty_origin.hpp"

#include <array>
#include <random>

#include <gtest/gtest.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

namespace structcache::e2e::soak {
namespace {

// More than the proxy has in use and in its pools together.
constexpr int origin_threads = 64;

enum class Mishap { none, pause, truncation, reset, stall };

Mishap draw_mishap(std::minstd_rand& random) {
  const auto lot = random() % 400;
  if (lot < 1) return Mishap::stall;
  if (lot < 9) return Mishap::reset;
  if (lot < 17) return Mishap::truncation;
  return lot < 37 ? Mishap::pause : Mishap::none;
}

// Before the first byte, in the head, just before the last byte, or anywhere.
std::size_t draw_place(std::minstd_rand& random, std::size_t size) {
  return std::array<std::size_t, 5>{0, 20, size - 1, random() % size, random() % size}.at(random() %
                                                                                          5);
}

}  // namespace

FaultyOrigin::FaultyOrigin(const Resources& resources)
    : resources_(resources), listener_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  if (bind(listener_, generic, size) != 0 || listen(listener_, origin_threads) != 0 ||
      getsockname(listener_, generic, &size) != 0) {
    throw std::runtime_error("cannot listen on loopback");
  }
  port_ = ntohs(address.sin_port);
  for (int i = 0; i < origin_threads; ++i) {
    threads_.emplace_back([this] {
      for (int next = 0; (next = accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC)) >= 0;) {
        EXPECT_NO_THROW(converse(next));
      }
    });
  }
}

FaultyOrigin::~FaultyOrigin() {
  shutdown(listener_, SHUT_RDWR);
  threads_.clear();
  close(listener_);
}

void FaultyOrigin::converse(int descriptor) {
  Socket socket(descriptor);
  for (auto request = read_head(socket); !request.start_line.empty(); request = read_head(socket)) {
    std::seed_seq seed{responses_++};
    std::minstd_rand random(seed);
    const auto response = respond(request, random() % 3 == 0);
    const auto mishap = draw_mishap(random);
    const auto place = mishap == Mishap::none ? 0 : draw_place(random, response.size());
    socket.send(std::string_view(response).substr(0, place));
    if (mishap == Mishap::none || mishap == Mishap::pause) {
      // Changes and purges then overtake the response.
      if (mishap == Mishap::pause) std::this_thread::sleep_for(std::chrono::milliseconds(20));
      socket.send(std::string_view(response).substr(place));
      continue;
    }
    ++faults_;
    if (mishap == Mishap::stall) socket.read_to_end();
    const linger abruptly{.l_onoff = mishap == Mishap::reset ? 1 : 0, .l_linger = 0};
    setsockopt(descriptor, SOL_SOCKET, SO_LINGER, &abruptly, sizeof abruptly);
    return;
  }
}

std::string FaultyOrigin::respond(const Message& request, bool is_chunked) const {
  if (request.target().find('?') != std::string::npos) return response_text(404);
  const auto& resource = resources_.at(Resource::number_in(request.target()));
  const auto version = resource.version();
  Headers headers = {"Cache-Control: " + resource.cache_control(),
                     "ETag: " + resource.tag(version)};
  if (request.header("If-None-Match") == resource.tag(version)) return response_text(304, headers);

  headers.emplace_back(resource.is_document() ? "Content-Type: text/xml"
                                              : "Content-Type: text/plain");
  const auto content = resource.content(version);
  if (!is_chunked) return response_text(200, headers, content);
  headers.emplace_back("Transfer-Encoding: chunked");
  const auto half = content.size() / 2;
  return response_text(200, headers,
                       chunk(content.substr(0, half)) + chunk(content.substr(half)) + chunk(""));
}

}  // namespace structcache::e2e::soak
