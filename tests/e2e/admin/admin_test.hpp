#pragma once

#include <nlohmann/json.hpp>

#include "tests/e2e/queries/feed.hpp"

namespace structcache::e2e {

inline Message ask_admin(const Proxy& proxy, const std::string& method, const std::string& target,
                         const Headers& headers = {}, const std::string& body = "") {
  auto socket = Socket::to(proxy.admin_port());
  socket.send(request_text(method, target, headers, body));
  return read_message(socket);
}

// These two expect success.
inline nlohmann::json admin_get(const Proxy& proxy, const std::string& target) {
  const auto reply = ask_admin(proxy, "GET", target);
  EXPECT_EQ(reply.status(), 200) << reply.body;
  return nlohmann::json::parse(reply.body);
}

inline nlohmann::json admin_post(const Proxy& proxy, const std::string& target,
                                 const nlohmann::json& content) {
  const auto reply = ask_admin(proxy, "POST", target, {}, content.dump());
  EXPECT_EQ(reply.status(), 200) << reply.body;
  return nlohmann::json::parse(reply.body);
}

}  // namespace structcache::e2e
