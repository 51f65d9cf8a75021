#pragma once

#include "core/engine/engine.hpp"
#include "core/simulation/queries/corpus.hpp"

namespace structcache::core::simulation {

// Brings the document from the origin, with the header fields that a real one would send.
VersionHandle fetch_version(Store& store, const CorpusDocument& document);

// A store and its engine, which take the steps that the daemon takes.
class EngineNode {
 public:
  struct Served {
    VersionHandle version;
    bool was_evaluated = true;
    TreeHandle parsed;  // null unless it took a parse
    bool was_fetched = false;
  };

  EngineNode(std::string_view policy, std::size_t capacity, Ingredients ingredients = {})
      : store_(capacity, make_policy("gdfs")), engine_(make_engine(policy, store_, ingredients)) {}

  // Nothing unless the engine can answer without a parse.
  std::optional<Served> answer_from_store(const CorpusDocument& document, const Question& question,
                                          double miss_cost, std::optional<Claim> claim = {});
  Served parse_and_answer(const CorpusDocument& document, const Question& question,
                          double miss_cost, std::optional<Claim> claim = {});

  Store& store() { return store_; }
  Engine& engine() { return *engine_; }

 private:
  Store store_;
  const std::unique_ptr<Engine> engine_;
};

}  // namespace structcache::core::simulation
