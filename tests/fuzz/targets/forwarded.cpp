// What a client wrote in `Forwarded` and in `X-Forwarded-For`, before a trusted proxy added to it.

#include "server/access/forwarded.hpp"

#include "tests/fuzz/target.hpp"

namespace structcache::fuzz {
namespace {

void check_forwarded(std::string_view input) {
  static const std::array trusted = {config::Network::parse("127.0.0.1")};
  const auto proxy = config::Address::from_v4({127, 0, 0, 1});
  const auto client = config::Address::from_v4({192, 0, 2, 7});
  const auto [forwarded, listed] = sections<2>(input);
  const auto believed = [&](const core::Fields& fields) {
    return server::client_behind_proxies(proxy, fields, trusted);
  };

  const auto added = std::string(listed) + ", 192.0.2.7";
  require(believed({{"X-Forwarded-For", added}}) == client, "X-Forwarded-For cannot be forged");
  require(believed({{"Forwarded", std::string(forwarded) + ", for=192.0.2.7"}}) == client,
          "Forwarded cannot be forged");
  const auto either = believed({{"Forwarded", forwarded}, {"X-Forwarded-For", added}});
  require(either == client || either == config::Address(),
          "the field that the proxy passes on untouched names nobody else");
}

const Target forwarded_target("forwarded", check_forwarded);

}  // namespace
}  // namespace structcache::fuzz
