#include <gmock/gmock.h>

#include "config/loader.hpp"
#include "server/access/rules.hpp"
#include "server/proxy/gateway.hpp"

// These rules are pure functions: no address here is ever dialled.

namespace structcache::server {
namespace {

config::Address address(std::string_view text) {
  return config::Address::parse(text).value();
}

// For a daemon on port 3128 of every address of a machine that has 203.0.113.7.
AccessRules rules_with(std::string_view json) {
  config::Settings settings;
  config::apply_json(settings, json);
  return {settings, {{address("0.0.0.0"), 3128}}, {address("203.0.113.7")}};
}

enum class From { loopback, elsewhere };

bool may_reach(const AccessRules& rules, From client, std::string_view destination,
               std::uint16_t port = 80, std::string_view name = "site.test") {
  const Route route{name, port, client == From::loopback};
  return !rules.check_name(route) && !rules.check_address(route, address(destination));
}

}  // namespace

TEST(Access, OnlyLoopbackClientsAreServedUntilMoreAreNamed) {
  const auto defaults = rules_with("{}");
  for (const auto* local : {"127.0.0.1", "127.9.9.9", "::1", "::ffff:127.0.0.1"})
    EXPECT_FALSE(defaults.check_client(address(local)));
  for (const auto* other : {"192.168.1.2", "fe80::1", "2002:7f00:1::", "64:ff9b::7f00:1"})
    EXPECT_TRUE(defaults.check_client(address(other)));

  const auto named = rules_with(R"({"access.clients": ["192.168.1.0/24"]})");
  EXPECT_FALSE(named.check_client(address("::ffff:192.168.1.2")));
  EXPECT_THAT(named.check_client(address("192.168.2.2"))->what(),
              testing::HasSubstr("access.clients"));
}

TEST(Access, OtherClientsReachNothingPrivate) {
  const auto rules = rules_with("{}");
  for (const auto* inner :
       {"127.0.0.1", "::1", "10.1.2.3", "172.31.0.1", "192.168.0.1", "100.64.0.1", "fd00::1",
        "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:c0a8:1::", "203.0.113.7"}) {
    EXPECT_FALSE(may_reach(rules, From::elsewhere, inner)) << inner;
    EXPECT_TRUE(may_reach(rules, From::loopback, inner)) << inner;
  }
  for (const auto* outer : {"198.51.100.1", "172.32.0.1", "2001:db8::1"})
    EXPECT_TRUE(may_reach(rules, From::elsewhere, outer)) << outer;
}

TEST(Access, UntilItIsAllowedOrIsTheOrigin) {
  const auto rules = rules_with(
      R"({"access.destinations": ["10.1.0.0/16", "*.corp.test:8080"], "origin": "http://app.test:81"})");
  EXPECT_TRUE(may_reach(rules, From::elsewhere, "10.1.2.3"));
  EXPECT_FALSE(may_reach(rules, From::elsewhere, "10.2.2.3"));
  EXPECT_TRUE(may_reach(rules, From::elsewhere, "10.2.2.3", 8080, "a.corp.test"));
  EXPECT_FALSE(may_reach(rules, From::elsewhere, "10.2.2.3", 8081, "a.corp.test"));
  EXPECT_TRUE(may_reach(rules, From::elsewhere, "127.0.0.1", 81, "app.test"));
  EXPECT_FALSE(may_reach(rules, From::elsewhere, "127.0.0.1", 8080, "app.test"));
}

TEST(Access, NobodyReachesLinkLocalAddressesOrTheDaemon) {
  const auto rules = rules_with(R"({"access.destinations": ["::/0", "0.0.0.0/0", "*"]})");
  for (const auto client : {From::loopback, From::elsewhere}) {
    for (const auto* never : {"169.254.1.1", "::ffff:169.254.1.1", "64:ff9b::a9fe:101", "fe80::1",
                              "0.0.0.0", "::", "224.0.0.1"}) {
      EXPECT_FALSE(may_reach(rules, client, never)) << never;
    }
    for (const auto* own : {"127.0.0.2", "::1", "203.0.113.7"})
      EXPECT_FALSE(may_reach(rules, client, own, 3128)) << own;
    EXPECT_TRUE(may_reach(rules, client, "198.51.100.1", 3128));
  }
}

TEST(Access, PortsAndListsHoldForEveryone) {
  EXPECT_FALSE(may_reach(rules_with("{}"), From::loopback, "198.51.100.1", 25));

  const auto denying =
      rules_with(R"({"access.denied_destinations": ["*.ads.test", "198.51.100.0/24"]})");
  EXPECT_FALSE(may_reach(denying, From::loopback, "192.0.2.1", 80, "a.ads.test."));
  EXPECT_FALSE(may_reach(denying, From::loopback, "198.51.100.1"));
  EXPECT_TRUE(may_reach(denying, From::loopback, "192.0.2.1"));

  const auto only = rules_with(R"({"access.only_destinations": ["site.test"]})");
  EXPECT_TRUE(may_reach(only, From::loopback, "192.0.2.1"));
  EXPECT_TRUE(only.check_name({"other.test", 80, true}));
}

TEST(Access, OnlyANameThatCanBeRegisteredCountsAsPublic) {
  for (const auto* host : {"example.com", "a.example.org.:3128", "127.0.0.1.example.net"})
    EXPECT_TRUE(is_public_name(host)) << host;
  for (const auto* host :
       {"", "proxy:3128", "127.0.0.1:3128", "[::1]:3128", "a.localhost", "mac.local"})
    EXPECT_FALSE(is_public_name(host)) << host;
}

}  // namespace structcache::server
