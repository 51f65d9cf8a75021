#include "tests/e2e/support/codings.hpp"
#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

class Messages : public testing::Test {
 protected:
  Messages() {
    origin.answer("/", [](const Message& request) {
      return response_text(200, {}, request.method() + " " + request.body);
    });
  }

  // The reply to raw bytes, after which the connection must be closed.
  Message last_reply_to(const std::string& bytes) const {
    auto client = proxy.connect();
    client.send(bytes);
    auto reply = read_message(client);
    EXPECT_EQ(client.read_to_end(), "") << bytes.substr(0, 200);
    return reply;
  }

  Origin origin;
  Proxy proxy;
  const std::string url = origin.url("/");
};

TEST_F(Messages, EveryMethodIsForwardedWithItsContent) {
  for (const std::string method :
       {"GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "PROPFIND", "BREW"}) {
    EXPECT_EQ(proxy.send(method, url, {}, "data").body, method + " data");
  }
}

TEST_F(Messages, PipelinedRequestsAreAnsweredInOrder) {
  auto client = proxy.connect();
  client.send(request_text("POST", url, {"Transfer-Encoding: chunked"}) + "1;x=y\r\na\r\n" +
              chunk("b") + "0\r\nTrailer: dropped\r\n\r\n\r\n" + request_text("PUT", url, {}, "c") +
              request_text("GET", url));
  EXPECT_EQ(read_message(client).body, "POST ab");
  EXPECT_EQ(read_message(client).body, "PUT c");
  EXPECT_EQ(read_message(client).body, "GET ");
}

TEST_F(Messages, ARequestMayArriveAByteAtATime) {
  auto client = proxy.connect();
  for (const char c : request_text("POST", url, {"Transfer-Encoding: chunked"}) + chunk("ab") +
                          chunk("c") + chunk("")) {
    client.send({&c, 1});
    std::this_thread::yield();
  }
  EXPECT_EQ(read_message(client).body, "POST abc");
}

TEST_F(Messages, HopByHopFieldsStopAtTheProxy) {
  origin.serve("/", response_text(200, {"Connection: X-Hop", "X-Hop: 1", "Keep-Alive: timeout=5",
                                        "X-End: 1"}));
  const auto reply = proxy.get(
      url, {"Host: forged", "Connection: X-Hop", "X-Hop: 1", "TE: trailers",
            "Proxy-Connection: keep-alive", "Proxy-Authorization: Basic eDp5", "X-End: 1"});
  const auto request = origin.last_request();
  EXPECT_THAT(request.headers, testing::ElementsAre("Host: " + origin.authority(), "X-End: 1",
                                                    testing::StartsWith("Via: 1.1 structcache (")));
  EXPECT_TRUE(reply.has("X-End") && reply.has("Date"));
  EXPECT_FALSE(reply.has("X-Hop") || reply.has("Keep-Alive"));
}

TEST_F(Messages, AnHttp10ClientGetsNoChunksAndNoInterimReplies) {
  origin.serve("/", response_text(103) + response_text(200, {"Transfer-Encoding: chunked"},
                                                       chunk("page") + chunk("")));
  const auto reply = last_reply_to("GET " + url + " HTTP/1.0\r\n\r\n");
  EXPECT_EQ(reply.status(), 200);
  EXPECT_FALSE(reply.has("Transfer-Encoding"));
  EXPECT_EQ(reply.body, "page");
}

TEST_F(Messages, AnHttp10ClientCanTellACutBodyFromAWholeOne) {
  Gate has_head;
  origin.script("/", [&](Message&, Socket& socket) {
    socket.send(response_text(200, {"Transfer-Encoding: chunked"}, chunk("start")));
    has_head.wait();
    socket.hang_up();
  });
  auto client = proxy.connect();
  client.send("GET " + url + " HTTP/1.0\r\n\r\n");
  read_head(client);
  has_head.arrive();
  client.read_to_end();
  EXPECT_TRUE(client.was_reset());
}

TEST_F(Messages, AnHttp10ClientMayAskForKeepAlive) {
  auto client = proxy.connect();
  for (int i = 0; i < 2; ++i) {
    client.send("GET " + url + " HTTP/1.0\r\nConnection: keep-alive\r\n\r\n");
    EXPECT_EQ(read_message(client).header("Connection"), "keep-alive");
  }
}

TEST_F(Messages, AmbiguousFramingIsRefusedAndTheConnectionClosed) {
  const std::vector<Headers> framings = {{"Content-Length: 5", "Transfer-Encoding: chunked"},
                                         {"Transfer-Encoding: chunked", "Content-Length: 5"},
                                         {"Content-Length: 5", "Transfer-Encoding: identity"},
                                         {"Content-Length: 5", "Content-Length: 6"},
                                         {"Content-Length: 5, 6"},
                                         {"Content-Length: +5"},
                                         {"Content-Length:"},
                                         {"Content-Length: 99999999999999999999999"},
                                         {"Content-Length : 5"},
                                         {"Transfer-Encoding: chunked, gzip"},
                                         {"Transfer-Encoding: xchunked"},
                                         {"Transfer-Encoding:"},
                                         {"X: a\nContent-Length: 5"},
                                         {"X: a\rContent-Length: 5"},
                                         {"Host: a", "Host: b"}};
  for (const auto& framing : framings) {
    EXPECT_EQ(
        last_reply_to(request_text("POST", url, framing) + chunk("") + request_text("GET", url))
            .status(),
        400)
        << framing.front();
  }
  EXPECT_EQ(origin.connection_count(), 0);
}

TEST_F(Messages, MalformedChunksAreRefusedAndTheOriginSeesNoWholeRequest) {
  std::atomic<int> whole_requests = 0;
  origin.answer("/", [&](const Message&) {
    return response_text(200, {}, std::to_string(++whole_requests));
  });
  for (const auto& chunks : std::vector<std::string>{
           "zz\r\n", "2\r\nabcd\r\n", "-1\r\n", "0x2\r\nab\r\n", "2\nab\r\n", "2;a\nb\r\nab\r\n",
           "fffffffffffffffff\r\n", "1;" + repeat("x", 200'000) + "\r\na\r\n"}) {
    const auto request = request_text("POST", url, {"Transfer-Encoding: chunked"});
    EXPECT_EQ(last_reply_to(request + chunks + chunk("")).status(), 400) << chunks.substr(0, 20);
  }
  origin.stop();
  EXPECT_EQ(whole_requests, 0);
}

TEST_F(Messages, WhatIsNotHttpIsA400) {
  for (const auto* bytes :
       {"hello\r\n\r\n", "\x16\x03\x01", "GET / HTTP/2.0\r\n\r\n", "GET / HTTP/1.1\r\n\r\n",
        "GET / HTTP/1.1\nHost: a\n\n", "GET /a b HTTP/1.1\r\nHost: a\r\n\r\n"}) {
    EXPECT_EQ(last_reply_to(bytes).status(), 400) << bytes;
  }
  for (const auto* target :
       {"ftp://localhost/", "http://localhost:99999/", "http:///", "localhost"}) {
    EXPECT_EQ(proxy.get(target).status(), 400) << target;
  }
}

TEST_F(Messages, TheTargetAndTheHeaderSectionHaveLimits) {
  const auto longest = url + repeat("x", 16384 - url.size());
  EXPECT_EQ(proxy.get(longest, {"X: " + repeat("x", 32'000)}).status(), 404);
  EXPECT_EQ(last_reply_to(request_text("GET", longest + "x")).status(), 414);
  EXPECT_EQ(last_reply_to("GET /" + repeat("x", 1 << 20)).status(), 414);
  EXPECT_EQ(last_reply_to(request_text("GET", url, {"X: " + repeat("x", 32768)})).status(), 431);
  EXPECT_EQ(last_reply_to(request_text("GET", url, Headers(5000, "Name: value"))).status(), 431);
}

TEST_F(Messages, AnOriginsAmbiguousOrBrokenResponseIsA502) {
  for (const auto& response :
       {fresh("ab", {"Content-Length: 1", "Content-Length: 2"}),
        fresh(chunk(""), {"Content-Length: 5", "Transfer-Encoding: chunked"}),
        fresh(chunk(""), {"Transfer-Encoding: gzip, chunked"}),
        fresh("", {"X: " + repeat("x", 200'000)}), response_text(101),
        repeat(response_text(102), 200), std::string("SSH-2.0-server\r\n")}) {
    origin.serve("/", response);
    const auto reply = last_reply_to("GET " + url + " HTTP/1.0\r\n\r\n");
    EXPECT_EQ(reply.status(), 502) << response.substr(0, 100);
    EXPECT_EQ(reply.header("Proxy-Status"), "structcache; error=http_protocol_error");
  }
}

TEST_F(Messages, AnOldOrSloppyOriginIsUnderstood) {
  origin.script("/", [](Message&, Socket& socket) {
    socket.send("HTTP/1.0 200\nCache-Control: max-age=60\n\nup to the close");
    socket.finish_sending();
  });
  EXPECT_EQ(proxy.get(url).body, "up to the close");
  EXPECT_EQ(proxy.get(url).cache(), "hit");
}

TEST_F(Messages, MaxForwardsCountsDown) {
  proxy.send("OPTIONS", url, {"Max-Forwards: 2"});
  EXPECT_EQ(origin.last_request().header("Max-Forwards"), "1");
  EXPECT_EQ(proxy.send("OPTIONS", url, {"Max-Forwards: 0"}).status(), 204);
  EXPECT_EQ(proxy.send("OPTIONS", "*").status(), 204);
  EXPECT_THAT(proxy.send("TRACE", url, {"Max-Forwards: 0", "Cookie: secret"}).body,
              Not(HasSubstr("secret")));
  EXPECT_EQ(origin.request_count(), 1);
}

}  // namespace structcache::e2e
