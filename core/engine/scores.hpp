#pragma once

#include <mutex>
#include <span>
#include <unordered_map>
#include <vector>

#include "xml/document.hpp"

namespace structcache::core {

// The paper's scores: one for each node of each DTD's tree. A DTD is known by its root element and
// namespace, and grows by the paths that its documents show. Safe to use from any thread.
class Scores {
 public:
  // 0 stands for a path that is not known, whose score is always 0.
  using NodeId = std::uint32_t;

  static constexpr std::size_t max_nodes = 32768;

  Scores() : nodes_(1), kinds_(1) {}

  // Whether `learn` would add a path.
  bool is_news(const xml::PathSummary& summary) const;
  // Adds the paths of a whole document, with their multiplication factors.
  void learn(const xml::Document& document, std::span<const double> factors);

  NodeId node_of(const xml::PathSummary::Path& path) const;

  // A hit on nodes of one DTD: each gains δ = α·ln(W · S/Sᵢ · Fᵢ/F · Eᵢ/E), and the other nodes
  // share the same total as a loss.
  void reward(std::span<const NodeId> selected);

  // The sum of the scores from the root down to the node.
  double path_score(NodeId node) const;

 private:
  struct Node {
    NodeId parent = 0;
    std::uint32_t kind = 0;
    double gains = 0;      // its score, plus its kind's `loss`
    double hits = 0;       // Fᵢ
    double factor = 1;     // W
    double smallness = 1;  // S/Sᵢ
    double fan_out = 1;    // Eᵢ
  };

  struct Kind {
    double loss = 0;  // of each node so far, kept here so that an update need not visit them
    double hits = 0;  // F
    double nodes = 0;
    double fan_out = 0;  // of all its nodes
  };

  mutable std::mutex mutex_;
  std::vector<Node> nodes_;
  std::vector<Kind> kinds_;
  std::unordered_map<std::uint64_t, NodeId> by_key_;
};

}  // namespace structcache::core
