#pragma once

#include "server/cluster/cluster.hpp"
#include "server/upstream/http_client.hpp"

namespace structcache::server {

// Sends one loop's requests to the peers that they should pass, and else to the origin. It decides,
// for each reply, whether this node keeps it.
class Relay final : public Upstream {
 public:
  Relay(Cluster& cluster, HttpClient& http, Counters& counters);

  bool leads_to_peer(const Request& request, bool is_from_peer) const override;
  Task<UpstreamResponse> send(const Request& request) override;
  void note_write(const Request& request, const core::Url& changed) override;

  // For a CONNECT. A peer's refusal is a response without a tunnel.
  Task<UpstreamResponse> open_tunnel(const Request& request);

 private:
  // A response, and what its node says about it.
  struct Noted {
    UpstreamResponse response;
    ReplyNote note;
    ReplyAnnex annex;
    std::size_t bidders = 0;  // of which this node is the last
    double link_cost = 0;
  };

  const Membership::UpwardPath& way_for(const Request& request) const;
  std::span<const NodeId> peers_for(const Request& request) const;
  static bool can_take(const Peer& peer, const Request& request);
  bool may_ask(NodeId node, const Request& request) const;
  std::vector<Bid> bids_for(const Request& request, double link_cost) const;

  Task<std::optional<Noted>> ask_siblings(const Request& request);
  Task<std::optional<Noted>> ask_along_way(const Request& request);
  Task<Noted> ask_server(const Request& request);
  Task<std::optional<UpstreamResponse>> ask_mirror(const Request& request);
  // Nothing if the node failed, and another may be asked.
  Task<std::optional<Noted>> ask(NodeId node, const Request& request, bool wants_stored_only);

  // In relay_tunnels.cpp. Each gives nothing if no ancestor can carry the tunnel.
  Task<std::optional<UpstreamResponse>> ask_for_tunnel(const Request& request);
  Task<std::optional<Link>> tunnel_to_origin(const Request& request);

  // In relay_queries.cpp.
  core::CacheKey document_behind(const Request& request) const;
  Task<std::optional<Noted>> ask_holder(const Request& request);
  void annex_query(const Request& request, RequestAnnex& annex) const;
  void decide_on_pages(const Request& request, Noted& noted, Documents::Wish wish);

  void take_note(const Request& request, Noted& noted);
  void decide_on_copy(const Request& request, Noted& noted);

  Cluster& cluster_;
  HttpClient& http_;
  Counters& counters_;
  const bool tunnels_go_up_;
};

}  // namespace structcache::server
