#include "tests/e2e/support/codings.hpp"
#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

class Tls : public testing::Test {
 protected:
  Socket connect_securely() const {
    auto client = Socket::to(proxy.tls_port());
    EXPECT_TRUE(client.connect_tls(certificate));
    return client;
  }

  Certificate certificate;
  Origin origin{{&certificate}};
  Proxy proxy{{"threads=1", "upstream.ca_file=" + certificate.file(), "tls.listen=127.0.0.1:0",
               "tls.certificate=" + certificate.file(), "tls.key=" + certificate.key(),
               "access.connect_ports=[\"1024-65535\"]"}};
};

TEST_F(Tls, AnHttpsOriginIsNamedVerifiedAndKept) {
  origin.script("/", [](Message&, Socket& socket) {
    socket.send(response_text(200, {}, "<t>" + socket.requested_name() + "</t>"));
  });
  const auto by_name = "https://localhost:" + std::to_string(origin.port()) + "/";
  EXPECT_EQ(proxy.query(by_name, "/t").body, "localhost\n");
  EXPECT_EQ(proxy.query("/" + by_name, "/t").body, "localhost\n");
  EXPECT_EQ(origin.connection_count(), 1);
  EXPECT_EQ(proxy.get(origin.url("/")).body, "<t></t>");
}

TEST_F(Tls, AnUntrustedCertificateIsRefused) {
  const auto reply = Proxy().get(origin.url("/"));
  EXPECT_EQ(reply.header("Proxy-Status"), "structcache; error=tls_certificate_error");
  EXPECT_THAT(reply.detail(), HasSubstr("self-signed"));
  EXPECT_EQ(origin.request_count(), 0);
}

TEST_F(Tls, ACertificateForAnotherHostIsRefused) {
  const Certificate other("DNS:other.invalid");
  const Origin impostor({&other});
  const Proxy trusting({"upstream.ca_file=" + other.file()});
  for (const std::string host : {"localhost", "127.0.0.1"}) {
    const auto reply = trusting.get("https://" + host + ":" + std::to_string(impostor.port()));
    EXPECT_EQ(reply.status(), 502);
    EXPECT_THAT(reply.detail(), HasSubstr("mismatch"));
  }
  EXPECT_EQ(impostor.request_count(), 0);
}

TEST_F(Tls, ABodyThatEndsWithoutCloseNotifyIsNotWhole) {
  for (const bool notifies : {false, true}) {
    origin.script("/", [notifies](Message&, Socket& socket) {
      socket.send(head_text("HTTP/1.1 200 OK", {"Cache-Control: max-age=60"}) + "page");
      if (notifies) socket.finish_sending();
      socket.hang_up();
    });
    const auto reply = proxy.get(origin.url("/"));
    EXPECT_EQ(reply.is_whole && reply.status() == 200, notifies);
    EXPECT_EQ(proxy.statistic("cache_entries"), notifies ? 1 : 0);
  }
}

TEST_F(Tls, TheListenerCarriesLargeBodiesBothWays) {
  origin.answer("/", [](const Message& request) { return response_text(200, {}, request.body); });
  const auto large = repeat("0123456789abcdef", 1 << 20);
  auto client = connect_securely();
  for (const std::string way_in : {"", "/"}) {
    client.send(request_text("POST", way_in + origin.url("/"), {}, large));
    EXPECT_TRUE(read_message(client).body == large);
  }
}

TEST_F(Tls, TheListenerTunnelsWithHalfClose) {
  Origin plain;
  plain.script("/", [](Message&, Socket& socket) { socket.send("got " + socket.read_to_end()); });
  auto client = connect_securely();
  client.send(request_text("CONNECT", plain.authority()) + request_text("GET", "/") + "all");
  read_head(client);
  client.finish_sending();
  EXPECT_EQ(client.read_to_end(), "got all");
}

TEST_F(Tls, ThePacFileNamesTheListenerThatServedIt) {
  auto client = connect_securely();
  client.send(request_text("GET", "/proxy.pac", {"Host: proxy.test:8443"}));
  EXPECT_THAT(read_message(client).body, HasSubstr(R"(return "HTTPS proxy.test:8443";)"));
  const auto plain = proxy.get("/proxy.pac", {"Host: [::1]:3128"});
  EXPECT_THAT(plain.body, HasSubstr(R"(return "PROXY [::1]:3128";)"));
  EXPECT_EQ(plain.header("Content-Type"), "application/x-ns-proxy-autoconfig");
  EXPECT_EQ(proxy.get("/proxy.pac", {"Host: a\";alert(1)"}).status(), 400);
}

}  // namespace structcache::e2e
