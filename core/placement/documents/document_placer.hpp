#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <string>

#include "core/engine/demand_table.hpp"
#include "core/engine/engine.hpp"
#include "core/eviction/cost_model.hpp"
#include "core/placement/documents/offers.hpp"
#include "core/placement/policies/mode.hpp"

namespace structcache::core::placement {

// Where a node with a disk keeps whole documents.
class PageFileRoom {
 public:
  virtual bool holds_pages(KeyView document) = 0;
  virtual void count_query(KeyView document) = 0;
  virtual void scale_queries(KeyView document, double factor) = 0;
  // The queries that a document needs to earn so many bytes.
  virtual double price(std::size_t bytes) = 0;

 protected:
  ~PageFileRoom() = default;
};

// One node's part in placing documents. Each node counts the queries that reach it, and takes the
// pages that would earn their room. The nodes above then forget its queries, and so give those
// pages up for the next most wanted. Among siblings, a document goes to the node with the cheapest
// room.
//
// The daemon and the simulator drive it alike. Safe to use from any thread.
class DocumentPlacer {
 public:
  struct Options {
    std::string node;
    Mode mode = Mode::path;
    CostModel cost_model = CostModel::requests;
    PageFileRoom* disk = nullptr;
  };

  DocumentPlacer(Options options, Store& store, Engine& engine);

  bool holds(KeyView document) const;

  // For a query that this node evaluates.

  // Who is to keep what it is about to fetch; empty for itself.
  std::string choose_keeper(KeyView document, const RoomBid& below);
  // The terms on which it keeps the document, with that query counted in.
  Claim claim(KeyView document, bool is_keeper);
  void note_answered(KeyView document);
  // `parsed` is the whole document, if that has just been fetched. Nothing if there are no pages.
  std::optional<PagesOffer> offer(const Subject& subject, const xml::Document* parsed);

  // For a query that it passes on.

  RoomBid bid(KeyView document, const std::optional<RoomBid>& below);

  // Whether it might take pages that another node goes on holding.
  bool may_take(KeyView document);

  struct Reply {
    std::size_t answer_bytes = 0;
    std::size_t document_bytes = 0;
    double share = 1;               // of the way to the origin, which the query went
    bool has_pages = false;         // which lacked what it needed
    bool is_from_next_node = true;  // and not from beyond it
    PagesOffer* offer = nullptr;    // may be null
  };
  // Gives the terms on which it would take the pages, if it wants them.
  std::optional<Claim> note_passed(KeyView document, const Reply& reply);
  // The terms on which it keeps the answer.
  Claim claim_answer(KeyView answer, double share);

  // Keeps what earns its place. Gives the number of queries that the nodes above are to forget.
  std::optional<double> take(const Subject& subject, const Delivery& delivery);
  // For when a node below has taken the pages, after passing on so many queries.
  void give_up(KeyView document, double queries);

 private:
  enum class Count { queries, passed, passed_cost };

  // Since it last took the pages.
  struct Passed {
    double queries = 0;
    double cost = 0;  // in exchanges
  };

  bool is_worth_transfer(const Reply& reply, Passed passed) const;
  void scale(KeyView document, double factor);
  double add(KeyView key, Count count, double amount);
  double count(KeyView key, Count count);
  double reset(KeyView key, Count count);
  bool earns_room(const Reply& reply, const Claim& claim);

  const Options options_;
  Store& store_;
  Engine& engine_;
  std::atomic<double> kept_share_ = 0.5;  // of a whole document, lately
  std::mutex mutex_;
  std::optional<DemandTable> counts_;  // from the first query on
};

}  // namespace structcache::core::placement
