#pragma once

#include <nlohmann/json.hpp>

#include "tests/e2e/queries/feed.hpp"

namespace structcache::e2e {

// Its objects keep their order, as the fields of a record do.
using CallObject = nlohmann::ordered_json;

inline std::string call_target(const std::string& url, const std::string& parameters) {
  return "/v1/query?url=" + percent_encode(url) + "&" + parameters;
}

inline Message post_call(const Proxy& proxy, const CallObject& call, const Headers& headers = {}) {
  return proxy.send("POST", "/v1/query", headers, call.dump());
}

inline Message post_batch(const Proxy& proxy, const std::vector<CallObject>& queries,
                          const Headers& headers = {}) {
  return proxy.send("POST", "/v1/batch", headers, CallObject{{"queries", queries}}.dump());
}

inline std::vector<int> statuses_in(const Message& batch) {
  std::vector<int> statuses;
  const auto parsed = CallObject::parse(batch.body);
  for (const auto& reply : parsed.at("replies")) statuses.push_back(reply["status"]);
  return statuses;
}

inline void expect_problem(const Message& reply, int status, const std::string& words) {
  ASSERT_EQ(reply.status(), status) << words << ": " << reply.body;
  EXPECT_EQ(reply.header("Content-Type"), "application/problem+json");
  EXPECT_THAT(reply.detail(), HasSubstr(words));
}

// For `feed()`.
inline const std::string titles_call = "xpath=//item&field.title=title";
inline const std::string titles_answer =
    R"({"count": 2, "total": 2, "results": [{"title": "One"}, {"title": "Two"}]})";

}  // namespace structcache::e2e
