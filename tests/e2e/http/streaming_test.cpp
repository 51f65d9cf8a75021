#include "tests/e2e/support/codings.hpp"
#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {
namespace {

constexpr std::size_t block_size = 1 << 20;
constexpr std::size_t huge_blocks = 2048;
const std::string huge_length = "Content-Length: " + std::to_string(huge_blocks * block_size);

std::string block_numbered(std::size_t number) {
  auto block = std::to_string(number);
  block.resize(block_size, '.');
  return block;
}

void send_huge(Socket& socket, std::atomic<std::size_t>& sent) {
  while (sent < huge_blocks && socket.send(block_numbered(sent))) ++sent;
}

// Reads nothing until the sender is stuck, and then counts the blocks that are right.
std::size_t receive_huge_slowly(Socket& socket, const std::atomic<std::size_t>& sent) {
  for (auto before = std::string::npos; before != sent;) {
    before = sent;
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
  }
  std::size_t right = 0;
  while (right < huge_blocks && socket.read(block_size) == block_numbered(right)) ++right;
  return right;
}

}  // namespace

class Streaming : public testing::Test {
 protected:
  void expect_little_memory_added() const {
    // A sanitizer keeps what is freed.
    if (!is_sanitized) {
      EXPECT_LT(proxy.memory("VmHWM") - memory_at_start, 16 << 20);
    }
  }

  Origin origin;
  Proxy proxy;
  const std::string url = origin.url("/");
  const std::size_t memory_at_start = proxy.memory("VmRSS");
  std::atomic<std::size_t> sent = 0;
};

TEST_F(Streaming, ATwoGibibyteDownloadToASlowClientTakesLittleMemory) {
  origin.script("/", [&](Message&, Socket& socket) {
    socket.send(fresh("", {huge_length}));
    send_huge(socket, sent);
  });
  auto client = proxy.begin_get(url);
  read_head(client);
  EXPECT_EQ(receive_huge_slowly(client, sent), huge_blocks);
  expect_little_memory_added();
}

TEST_F(Streaming, SoDoesOneOfUnknownLength) {
  origin.script("/", [&](Message&, Socket& socket) {
    socket.send(head_text("HTTP/1.1 200 OK", {"Cache-Control: max-age=60"}));
    send_huge(socket, sent);
    socket.finish_sending();
  });
  auto client = proxy.connect();
  client.send("GET " + url + " HTTP/1.0\r\n\r\n");
  read_head(client);
  EXPECT_EQ(receive_huge_slowly(client, sent), huge_blocks);
  expect_little_memory_added();
}

TEST_F(Streaming, ATwoGibibyteUploadToASlowOriginTakesLittleMemory) {
  origin.script("/", [&](Message&, Socket& socket) {
    socket.send(response_text(200, {}, std::to_string(receive_huge_slowly(socket, sent))));
  });
  auto client = proxy.connect();
  client.send(request_text("PUT", url, {huge_length}));
  send_huge(client, sent);
  EXPECT_EQ(read_message(client).body, std::to_string(huge_blocks));
  expect_little_memory_added();
}

TEST_F(Streaming, ContinueIsRelayed) {
  origin.script("/", [](Message& request, Socket& socket) {
    EXPECT_EQ(request.header("Expect"), "100-continue");
    socket.send(response_text(100));
    socket.send(response_text(200, {}, "got " + socket.read(4)));
  });
  auto client = proxy.connect();
  client.send(request_text("PUT", url, {"Expect: 100-continue", "Content-Length: 4"}));
  EXPECT_EQ(read_head(client).status(), 100);
  client.send("data");
  EXPECT_EQ(read_message(client).body, "got data");
}

TEST_F(Streaming, AnEarlyRefusalOfAnUploadIsRelayed) {
  origin.script("/", [](Message&, Socket& socket) {
    socket.send(response_text(401, {"WWW-Authenticate: Basic"}, "sign in"));
    socket.hang_up();
  });
  for (const std::size_t bytes_sent : {0, 32 << 20}) {
    auto client = proxy.connect();
    client.send(request_text("PUT", url, {"Content-Length: 99999999"}));
    EXPECT_TRUE(client.send(std::string(bytes_sent, 'x')));
    const auto reply = read_message(client);
    EXPECT_EQ(reply.body, "sign in");
    EXPECT_EQ(reply.header("Connection"), "close");
  }
}

TEST_F(Streaming, AReplyFlowsWhileItsUploadGoesOn) {
  origin.script("/", [](Message&, Socket& socket) {
    socket.send(response_text(200, {"Content-Length: 2"}));
    socket.send(socket.read(1));
    socket.send(socket.read(1));
  });
  auto client = proxy.connect();
  client.send(request_text("POST", url, {"Content-Length: 2"}));
  read_head(client);
  for (const auto* byte : {"a", "b"}) {
    client.send(byte);
    EXPECT_EQ(client.read(1), byte);
  }
}

TEST_F(Streaming, EarlyHintsAreRelayedAndNotStored) {
  origin.serve("/", response_text(103, {"Link: </a.css>"}) + fresh("page"));
  auto client = proxy.begin_get(url);
  EXPECT_EQ(read_head(client).header("Link"), "</a.css>");
  EXPECT_EQ(read_message(client).body, "page");
  const auto hit = proxy.get(url);
  EXPECT_EQ(hit.status(), 200);
  EXPECT_FALSE(hit.has("Link"));
}

TEST_F(Streaming, EventsFlowAsTheyComeAndEndWhenTheClientLeaves) {
  Gate has_head;
  Gate origin_saw_the_end;
  origin.script("/", [&](Message&, Socket& socket) {
    socket.send(fresh("", {"Content-Type: text/event-stream", "Transfer-Encoding: chunked"}));
    has_head.wait();
    socket.send(chunk("data: one\n\n"));
    socket.read_to_end();
    origin_saw_the_end.arrive();
  });
  auto client = proxy.begin_get(url);
  read_head(client);
  has_head.arrive();
  EXPECT_THAT(client.read_through("\n\n"), HasSubstr("data: one"));
  client.hang_up();
  origin_saw_the_end.wait();
}

}  // namespace structcache::e2e
