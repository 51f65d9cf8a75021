#include "core/simulation/queries/query_cluster.hpp"

#include <deque>

#include "core/placement/documents/document_placer.hpp"
#include "core/simulation/queries/engine_node.hpp"

namespace structcache::core::simulation {
namespace {

using placement::DocumentPlacer;
using placement::NodeId;

class QueryCluster final : public QueryCache {
 public:
  explicit QueryCluster(const QueryClusterSetup& setup)
      : topology_(setup.topology),
        has_siblings_(uses_siblings(setup.mode)),
        entrances_(topology_.leaves()) {
    for (NodeId node = 0; node < topology_.size(); ++node) nodes_.emplace_back(setup, node);
  }

  Result ask(const CorpusDocument& document, const xml::Query& query, const AnswerCost& answer,
             double miss_cost) override {
    const Question question{query, {}, simulation_limits};
    Trip trip{document, question, answer.bytes, miss_cost,
              CacheKey::of_answer(document.name, question.answer_name())};
    auto node = entrances_[requests_++ % entrances_.size()];
    while (!serve_from_store(node, trip)) {
      const auto next = next_after(node, trip);
      if (next == placement::the_server) {
        fetch(node, trip);
        break;
      }
      if (has_siblings_) trip.bid = nodes_[node].placer.bid(document.name, trip.bid);
      trip.passed.push_back(std::exchange(node, next));
    }
    return deliver(node, trip);
  }

 private:
  struct Node {
    Node(const QueryClusterSetup& setup, NodeId id)
        : cache(setup.policy, setup.capacity),
          placer({setup.topology.name(id), setup.mode, setup.cost_model}, cache.store(),
                 cache.engine()),
          neighbours(setup.topology.neighbours_of(id)) {}

    EngineNode cache;
    DocumentPlacer placer;
    std::vector<NodeId> neighbours;
  };

  struct Trip {
    const CorpusDocument& document;
    const Question& question;
    std::size_t answer_bytes = 0;
    double miss_cost = 1;
    CacheKey answer_key;
    std::vector<NodeId> passed;
    std::optional<placement::RoomBid> bid;
    std::optional<EngineNode::Served> served;  // nothing for a peer's answer
    std::string keeper;
  };

  bool serve_from_store(NodeId id, Trip& trip) {
    auto& [cache, placer, neighbours] = nodes_[id];
    trip.served = cache.answer_from_store(trip.document, trip.question, trip.miss_cost,
                                          placer.claim(trip.document.name, true));
    return trip.served || cache.store().find(trip.answer_key, {}, std::array{body_name}).held;
  }

  void fetch(NodeId id, Trip& trip) {
    auto& [cache, placer, neighbours] = nodes_[id];
    if (trip.bid) trip.keeper = placer.choose_keeper(trip.document.name, *trip.bid);
    trip.served = cache.parse_and_answer(trip.document, trip.question, trip.miss_cost,
                                         placer.claim(trip.document.name, trip.keeper.empty()));
  }

  NodeId next_after(NodeId node, const Trip& trip) const {
    const auto& upwards = topology_.to_first_server().next;
    if (has_siblings_ && trip.passed.empty()) {
      const auto& neighbours = nodes_[node].neighbours;
      const auto holder = std::ranges::find_if(
          neighbours, [&](NodeId other) { return nodes_[other].placer.holds(trip.document.name); });
      if (holder != neighbours.end() && !topology_.is_above(*holder, node)) return *holder;
    }
    auto next = upwards[node];
    while (std::ranges::count(trip.passed, next) > 0) next = upwards[next];
    return next;
  }

  Result deliver(NodeId server, const Trip& trip) {
    const auto& name = trip.document.name;
    const auto& to_server = topology_.to_first_server().distance;
    const auto& served = trip.served;
    Result result{.is_hit = !served || !served->was_fetched};
    std::optional<placement::PagesOffer> offer;
    if (served) {
      if (served->parsed) result.charged = trip.document.parse_time;
      if (served->was_evaluated) {
        nodes_[server].placer.note_answered(name);
        result.evaluator = server;
      }
      offer = nodes_[server].placer.offer({name, served->version}, served->parsed.get());
      if (offer) offer->keeper = trip.keeper;
    }
    std::vector<NodeId> above = {server};
    std::vector<std::pair<std::vector<NodeId>, Claim>> takers;
    for (auto hop = trip.passed.rbegin(); hop != trip.passed.rend(); ++hop) {
      auto& placer = nodes_[*hop].placer;
      result.distance += topology_.distance(*hop, above.back());
      const auto share = result.distance / to_server[*hop];
      const auto claim = placer.note_passed(
          name, {trip.answer_bytes, trip.document.bytes.size(), share, placer.holds(name),
                 above.size() == 1, offer ? &*offer : nullptr});
      keep_answer(*hop, trip, placer.claim_answer(trip.answer_key, share));
      above.push_back(*hop);
      if (claim) takers.emplace_back(above, *claim);
    }
    if (!takers.empty()) result.moved_bytes = ship(trip, takers);
    if (!result.is_hit) result.distance += to_server[server];
    return result;
  }

  void keep_answer(NodeId node, const Trip& trip, const Claim& claim) {
    static const Fields fields = {{"Content-Type", "application/xml; charset=utf-8"},
                                  {"Date", "Thu, 01 Jan 2026 00:00:00 GMT"},
                                  {"Cache-Control", "max-age=3600"},
                                  {"ETag", "\"0123456789abcdef\""},
                                  {"Vary", "Accept, Accept-Encoding, XPath"},
                                  {"Via", "1.1 root, 1.1 middle"},
                                  {"Cache-Status", "root; hit; ttl=3600, middle; fwd=uri-miss"}};
    auto& store = nodes_[node].cache.store();
    store.insert(trip.answer_key,
                 std::make_shared<const Version>(Version{store.next_version_id(), {200, fields}}),
                 body_name,
                 claim.component(Bytes(std::string(trip.answer_bytes, ' ')), trip.miss_cost));
  }

  // Each way leads from the node that served the query to one that takes the pages.
  std::size_t ship(const Trip& trip,
                   std::span<const std::pair<std::vector<NodeId>, Claim>> takers) {
    const auto& name = trip.document.name;
    auto shipment = trip.served->parsed ? Shipment::of_whole(*trip.served->parsed)
                                        : nodes_[takers.front().first.front()].cache.engine().ship(
                                              {name, trip.served->version});
    const auto bytes = shipment.size();
    const auto delivery = Delivery::of(std::move(shipment), SIZE_MAX);
    if (!delivery) return 0;
    for (const auto& [way, claim] : takers) {
      auto& [cache, placer, neighbours] = nodes_[way.back()];
      const auto passed = placer.take(
          {name, fetch_version(cache.store(), trip.document), trip.miss_cost, claim}, *delivery);
      if (passed.value_or(0) == 0) continue;
      for (const auto node : std::span(way).first(way.size() - 1))
        nodes_[node].placer.give_up(name, *passed);
    }
    return bytes * takers.size();
  }

  const placement::Topology& topology_;
  const bool has_siblings_;
  const std::vector<NodeId> entrances_;
  std::deque<Node> nodes_;
  std::size_t requests_ = 0;
};

}  // namespace

std::unique_ptr<QueryCache> make_query_cluster(const QueryClusterSetup& setup) {
  return std::make_unique<QueryCluster>(setup);
}

}  // namespace structcache::core::simulation
