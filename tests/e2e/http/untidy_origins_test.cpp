#include <fmt/format.h>

#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

class UntidyOrigins : public testing::Test {
 protected:
  // At a new URL each time, so that nothing comes from the cache.
  std::string url_of(const std::string& response) {
    const auto path = "/" + std::to_string(++pages);
    origin.serve(path, response);
    return origin.url(path);
  }

  static std::string chunked(const std::string& chunks) {
    return response_text(200, {"Transfer-Encoding: chunked"}, chunks);
  }

  int pages = 0;
  Origin origin;
  Proxy proxy{{"threads=1"}};
};

TEST_F(UntidyOrigins, BlanksBeforeAColonAreRemoved) {
  const auto url = url_of(head_text("HTTP/1.1 200 OK", {"X-One : 1", "Cache-Control\t : max-age=60",
                                                        "Content-Length : 8"}) +
                          "<t>a</t>");
  EXPECT_THAT(proxy.get(url).headers, testing::Contains("X-One: 1"));
  EXPECT_EQ(proxy.query(url, "/t").body, "a\n");
  EXPECT_EQ(origin.request_count(), 1);
  EXPECT_EQ(proxy.get(url, {"X-One : 1"}).status(), 400);
}

TEST_F(UntidyOrigins, ALineThatIsNoFieldIsLeftOutAndItsConnectionNotReused) {
  const std::vector<std::string> lines = {"Odd name: 1",
                                          "Odd",
                                          ": odd",
                                          "X-Odd: a\x01z",
                                          "X-Odd: a\rb",
                                          "X-Odd: \x7F",
                                          std::string("X-Odd: a\0z", 10),
                                          "X-\xC3\x96 odd: 1",
                                          "X-(odd): 1",
                                          "Odd name: 1\r\n\tfolded: odd",
                                          " X-Odd: first and indented",
                                          "HTTP/1.1 200 Odd",
                                          "Connection: Keep-Alive; odd=5"};
  for (const auto& line : lines) {
    const auto reply = proxy.get(url_of(fresh("body", {line, "X-Kept: a", "\tb"})));
    EXPECT_EQ(reply.body, "body") << line;
    EXPECT_EQ(reply.header("X-Kept"), "a b") << line;
    EXPECT_THAT(reply.headers, testing::Each(Not(testing::ContainsRegex("[Oo]dd")))) << line;
  }
  EXPECT_EQ(origin.connection_count(), lines.size());
}

TEST_F(UntidyOrigins, AnOddStatusLineIsUnderstood) {
  for (const auto* line : {"HTTP/1.1  200  OK", "HTTP/1.1 200\tOK", "HTTP/1.1 200 O\x01K"})
    EXPECT_EQ(proxy.get(url_of(head_text(line, {"Content-Length: 1"}) + "a")).body, "a") << line;
}

TEST_F(UntidyOrigins, WhatABrokenLineMayHaveForbiddenDoesNotHappen) {
  for (const auto* line : {"Cache-Control: private\x01", "Vary Cookie"}) {
    const auto url = url_of(fresh("body", {line}));
    proxy.get(url);
    EXPECT_NE(proxy.get(url).cache(), "hit") << line;
  }
  EXPECT_FALSE(proxy.get(url_of(fresh("", {"Connection: a;b, X-Hop", "X-Hop: 1"}))).has("X-Hop"));
}

TEST_F(UntidyOrigins, UnusableFramingStaysA502) {
  const std::vector<Headers> framings = {{"Content-Length: 5\x01"},
                                         {"Content-Length 5"},
                                         {"Content-Length: five", "Odd name: 1"},
                                         {"Content-Length : 5", "Content-Length: 4"},
                                         {" Content-Length: 5"},
                                         {"X: a\rContent-Length: 5"},
                                         {"Transfer-Encoding\v: chunked"},
                                         {"Transfer-Encoding chunked"},
                                         {"Transfer-Encoding : chunked", "Content-Length: 5"}};
  for (const auto& framing : framings) {
    const auto reply = proxy.get(url_of(head_text("HTTP/1.1 200 OK", framing) + chunk("")));
    EXPECT_EQ(reply.header("Proxy-Status"), "structcache; error=http_protocol_error")
        << framing.front();
  }
  EXPECT_EQ(origin.connection_count(), framings.size());
}

TEST_F(UntidyOrigins, PaddedSizesAndAnyTrailersLeaveTheBodyWhole) {
  for (const auto* chunks :
       {"2 \r\nab\r\n1\t \r\nc\r\n0  \r\n\r\n", " 003 ; x = ;\r\nabc\r\n0\r\n\r\n", "3\nabc\n0\n\n",
        "3\r\nabc\r\n0\r\nContent-Length: 3\r\n\r\n",
        "3\r\nabc\r\n0\r\nTransfer-Encoding: chunked\r\nno field\r\n\r\n"}) {
    const auto reply = proxy.get(url_of(chunked(chunks)));
    EXPECT_TRUE(reply.is_whole) << chunks;
    EXPECT_EQ(reply.body, "abc") << chunks;
  }
  EXPECT_EQ(origin.connection_count(), 1);
}

TEST_F(UntidyOrigins, UntidyChunksMayArriveAByteAtATime) {
  origin.script("/", [](Message&, Socket& socket) {
    for (const char c : chunked("3 \r\n<t>\r\n5 ;x\r\na</t>\r\n0 \r\nContent-Length: 8\r\n\r\n")) {
      socket.send({&c, 1});
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  });
  EXPECT_EQ(proxy.query(origin.url("/"), "/t").body, "a\n");
}

TEST_F(UntidyOrigins, ChunksOfUnclearLengthAreNeverAWholeBody) {
  for (const auto* start : {"1 2\r\na\r\n", "2\r\nabc\r\n", "2\r\na\r\n", "\r\n", "-1\r\n",
                            "0x1\r\na\r\n", "10000000000000001\r\na\r\n"}) {
    const auto reply = proxy.get(url_of(chunked(start + chunk(""))));
    EXPECT_FALSE(reply.is_whole && reply.status() == 200) << start;
  }
}

TEST_F(UntidyOrigins, RequestsGetNoSuchLeniency) {
  const auto url = url_of(fresh(""));
  for (const auto* line : {"Odd name: 1", "Odd", "X: \x01", "Connection: Keep-Alive; timeout=5"})
    EXPECT_EQ(proxy.get(url, {line}).status(), 400) << line;
  auto client = proxy.connect();
  client.send(request_text("PUT", url, {"Transfer-Encoding: chunked"}) + "1 \r\na\r\n" + chunk(""));
  EXPECT_EQ(read_message(client).status(), 400);
}

class Authorities : public testing::Test {
 protected:
  // Replaces the key and the certificate of `subject`.
  static void issue(const Certificate& subject, const std::string& name, const Certificate& issuer,
                    const std::string& extension) {
    const auto made = run({"openssl",
                           "req",
                           "-x509",
                           "-newkey",
                           "ec",
                           "-pkeyopt",
                           "ec_paramgen_curve:P-256",
                           "-noenc",
                           "-days",
                           "1",
                           "-subj",
                           "/CN=" + name,
                           "-CA",
                           issuer.file(),
                           "-CAkey",
                           issuer.key(),
                           "-addext",
                           extension,
                           "-keyout",
                           subject.key(),
                           "-out",
                           subject.file()});
    ASSERT_EQ(made.status, 0) << made.err;
  }

  Authorities() { issue(intermediate, "intermediate", root, "keyUsage=keyCertSign"); }

  Message get_trusting(const Certificate& authority, const std::string& host) {
    Origin origin({&leaf});
    origin.serve("/", fresh("body"));
    const Proxy proxy({"upstream.ca_file=" + authority.file()});
    return proxy.get(fmt::format("https://{}:{}/", host, origin.port()));
  }

  Certificate root;
  Certificate intermediate;
  Certificate leaf;
};

TEST_F(Authorities, AnIntermediateOneIsTrustedForWhatItIssued) {
  issue(leaf, "leaf", intermediate, "subjectAltName=DNS:localhost");
  EXPECT_EQ(get_trusting(intermediate, "localhost").body, "body");
  EXPECT_THAT(get_trusting(intermediate, "127.0.0.1").detail(), HasSubstr("mismatch"));

  issue(leaf, "leaf", root, "subjectAltName=DNS:localhost");
  EXPECT_THAT(get_trusting(intermediate, "localhost").detail(), HasSubstr("set upstream.ca_file"));
}

TEST_F(Authorities, ACertificateWithOnlyACommonNameIsRefusedInThoseWords) {
  for (const auto* host : {"localhost", "127.0.0.1"}) {
    issue(leaf, host, intermediate, "extendedKeyUsage=serverAuth");
    const auto reply = get_trusting(intermediate, host);
    EXPECT_EQ(reply.header("Proxy-Status"), "structcache; error=tls_certificate_error");
    EXPECT_THAT(reply.detail(), testing::AllOf(HasSubstr("only a CN"), HasSubstr("subjectAltName"),
                                               Not(HasSubstr("ca_file"))));
  }
}

TEST(NameLookups, AFailureForNowIsToldFromAnUnknownName) {
  // With no attempts, glibc gives EAI_AGAIN and sends nothing. Other name services would.
  const auto services = run({"sed", "-n", "s/^hosts://p", "/etc/nsswitch.conf"}).out;
  if (!testing::Matches(testing::MatchesRegex("[ \t]*files[ \t]+dns[ \t\n]*"))(services) ||
      std::filesystem::exists("/var/run/nscd/socket")) {
    GTEST_SKIP() << "names are not looked up by glibc alone";
  }
  const Proxy proxy({R"(access.only_destinations=["later.test", "*.invalid"])"},
                    {"env", "RES_OPTIONS=attempts:0"});
  const auto reply = proxy.get("http://later.test/");
  EXPECT_EQ(reply.header("Proxy-Status"), "structcache; error=dns_error");
  EXPECT_THAT(reply.detail(), HasSubstr("the name lookup failed for now"));
  EXPECT_THAT(proxy.get("http://never.invalid/").detail(), HasSubstr("has no address"));
}

}  // namespace structcache::e2e
