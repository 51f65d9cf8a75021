#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "core/engine/contents.hpp"
#include "core/engine/shipment.hpp"
#include "core/engine/subject.hpp"
#include "core/store/store.hpp"

namespace structcache::core {

using ComponentNames = std::vector<std::string>;

// Some of a document, as a policy keeps it.
struct Excerpt {
  TreeHandle document;
  std::size_t bare_levels = 0;  // elements this near the root only lead to what is kept
};

// What a policy thinks of each path of a summary. The higher, the sooner it is kept.
struct PathScores {
  enum class Measure { factor, path_score, demand };

  Measure measure = Measure::factor;
  std::vector<double> by_path;
};

// What a store has of a document's pages.
struct Holding {
  // A guess, for a document that is kept by run.
  static Holding by_run(const Version& version) {
    constexpr std::size_t usual_compression = 8;
    return {1 + version.content_size / usual_compression, 1, true};
  }

  std::size_t bytes = 0;
  double chance = 0;  // that they answer a query
  bool is_paged = false;
};

// What saving one query on a document is worth, if its miss has that cost.
double worth_of_query(double miss_cost, std::size_t text_bytes);

// An XML policy: it answers queries, and decides what the store keeps of their documents. The
// daemon and the simulator use it alike:
//
//   1. Look in the store for the answer, and else for one of `components_for`.
//   2. For an answer, call `note_hit`. For a tree or a part, call `derive`.
//   3. Failing that, call `answer_stored` if the disk has the pages.
//   4. Failing that, parse the body, from the store or the origin, and call `answer_parsed`.
//
// Safe to use from any thread. Answering throws xml::Error for a query that passes its limits.
class Engine {
 public:
  virtual ~Engine() = default;

  // The names of the components that `derive` might answer from, best first.
  virtual ComponentNames components_for(const xml::Query& query) const = 0;

  virtual void note_hit(const Component& /*answer*/) {}

  // Null if the query needs something that is not there.
  virtual AnswerHandle derive(const Subject& subject, const Content& content,
                              const Question& question) = 0;

  virtual AnswerHandle answer_parsed(const Subject& subject, const TreeHandle& whole,
                                     const Question& question) = 0;

  // For a document whose pages lie in a file. Null if one that the query needs is damaged or gone.
  virtual AnswerHandle answer_stored(const Subject& subject, const TreeHandle& document,
                                     const Question& question) = 0;

  // These four let pages move between the nodes of a cluster, under a policy that has any.
  virtual bool keeps_pages() const { return false; }
  virtual Holding holding(const Subject& /*subject*/) const { return {}; }
  // Empty if the store lacks what it takes.
  virtual Shipment ship(const Subject& /*subject*/) const { return {}; }
  // Keeps what earns its place by the subject's claim.
  virtual void adopt(const Subject& /*subject*/, const Delivery& /*delivery*/) {}

  // These two are for showing a document to a person, and change nothing. A policy without scores
  // gives the DTD's factors.
  virtual PathScores path_scores(std::string_view url, const xml::Document& document) const;
  virtual void each_excerpt(const Listed& /*stored*/,
                            const std::function<void(const Excerpt&)>& /*visit*/) const {}

 protected:
  Engine(Store& store, std::unique_ptr<EvictionPolicy> xml_policy) : store_(store) {
    store.rank_xml_by(std::move(xml_policy));
  }

  Store& store() const { return store_; }

  bool offer(const Subject& subject, std::string_view name, const Component& component) {
    return store_.insert(subject.key, subject.version, name, component);
  }

  // A tree grows as it is queried, and is then offered again. If it is refused, it tries without
  // what it has gained.
  void offer_tree(const Subject& subject, const TreeHandle& tree, Component terms);
  void offer_spare_tree(const Subject& subject, const TreeHandle& tree) {
    offer_tree(subject, tree, opportunistic({}, subject.cost));
  }

 private:
  Store& store_;
};

// What can be switched off, to measure what it contributes.
struct Ingredients {
  bool factors = true;
  bool scores = true;
  bool compression = true;
  bool narrower = true;  // whether anything but the very same query is answered
};

// `xml_policy` is `structcache`, `structcache-classic`, or a policy for plain answers. Throws
// std::invalid_argument for an unknown name. `store` must be empty, and outlive the engine.
std::unique_ptr<Engine> make_engine(std::string_view xml_policy, Store& store,
                                    Ingredients ingredients = {});

}  // namespace structcache::core
