// Tells which nodes hold a URL's body, pages or answers.

#include <cmath>

#include "server/admin/api.hpp"
#include "server/admin/arguments.hpp"
#include "server/admin/stored.hpp"

namespace structcache::server {
namespace {

ApiJson describe_tier(const TierCopies& tier) {
  return {{"body_bytes", tier.body_bytes ? ApiJson(*tier.body_bytes) : ApiJson()},
          {"page_bytes", tier.page_bytes},
          {"page_share", std::round(std::min(tier.page_share, 1.0) * 1000) / 1000},
          {"answers", tier.answers},
          {"answer_bytes", tier.answer_bytes}};
}

Reply copies_reply(const config::Settings& settings, const std::string& url,
                   const std::vector<std::optional<NodeCopies>>& by_node) {
  const auto& members = settings.cluster.nodes;
  auto nodes = ApiJson::array();
  std::uint64_t content_bytes = 0;
  for (std::size_t index = 0; index < by_node.size(); ++index) {
    const auto& copies = by_node[index];
    if (copies) content_bytes = std::max(content_bytes, copies->content_bytes);
    nodes.push_back({{"name", members.empty() ? settings.node : members[index].name},
                     {"memory", copies ? describe_tier(copies->memory) : ApiJson()},
                     {"disk", copies ? describe_tier(copies->disk) : ApiJson()}});
  }
  return json_reply({{"url", url}, {"content_bytes", content_bytes}, {"nodes", std::move(nodes)}});
}

}  // namespace

Task<Reply> api::copies(Overseen& daemon, Exchange& exchange) {
  const auto state = daemon.state();
  const auto asked =
      ApiArguments::in_target(exchange.request.head.target, {"url"}).url(state->settings);
  const auto url = document_url_of(asked).text();
  std::vector<std::optional<NodeCopies>> by_node(1);
  if (state->cluster) {
    auto surveying = survey_copies(*state->cluster, url);
    by_node = co_await surveying;
  } else {
    auto finding = state->cluster_memory().copies_of(url);
    by_node.front() = co_await finding;
  }
  co_return copies_reply(state->settings, url, by_node);
}

}  // namespace structcache::server
