#include "core/simulation/queries/query_caches.hpp"

#include <map>

#include <fmt/format.h>

#include "core/http/syntax.hpp"
#include "core/simulation/queries/engine_node.hpp"

namespace structcache::core::simulation {
namespace {

constexpr int level_of_whole_documents = 6;

constexpr std::array only_body = {body_name};

class EngineCache final : public QueryCache {
 public:
  EngineCache(std::string_view policy, std::size_t capacity, Ingredients ingredients)
      : node_(policy, capacity, ingredients) {}

  Result ask(const CorpusDocument& document, const xml::Query& query, const AnswerCost& /*answer*/,
             double miss_cost) override {
    const Question question{query, {}, simulation_limits};
    if (node_.answer_from_store(document, question, miss_cost)) return {true};
    return {!node_.parse_and_answer(document, question, miss_cost).was_fetched,
            document.parse_time};
  }

 private:
  EngineNode node_;
};

// Each query parses its document anew.
class DocumentCache final : public QueryCache {
 public:
  DocumentCache(std::size_t capacity, bool packs)
      : store_(capacity, make_policy("gdfs")), packs_(packs) {}

  Result ask(const CorpusDocument& document, const xml::Query& /*query*/, const AnswerCost& answer,
             double miss_cost) override {
    const auto& form = form_of(document);
    const bool is_hit = store_.find(document.name, {}, only_body).held.has_value();
    if (!is_hit)
      store_.insert(document.name, fetch_version(store_, document), body_name,
                    {form.bytes, miss_cost});
    return {is_hit,
            document.parse_time + answer.time + (is_hit ? form.unpack_time : form.pack_time)};
  }

 private:
  struct Form {
    Bytes bytes;
    CpuTime pack_time{};
    CpuTime unpack_time{};
  };

  const Form& form_of(const CorpusDocument& document) {
    const auto [entry, is_new] = forms_.try_emplace(&document, Form{document.bytes});
    auto& form = entry->second;
    if (is_new && packs_) {
      const auto start = thread_time();
      xml::PageWriter writer(level_of_whole_documents);
      writer.begin_row(document.bytes.size());
      const auto page = writer.write(document.bytes.view());
      form.bytes = Bytes(std::string(*page));
      form.pack_time = thread_time() - start;
      xml::decompress_pages({&page, 1});
      form.unpack_time = thread_time() - start - form.pack_time;
    }
    return form;
  }

  Store store_;
  bool packs_;
  std::map<const CorpusDocument*, Form> forms_;
};

Ingredients ingredients_of(std::string_view name, std::string_view option) {
  const Ingredients ingredients{option != "no-factors", option != "no-scores",
                                option != "no-packing", option != "no-narrower"};
  const bool is_known = !ingredients.factors || !ingredients.scores || !ingredients.narrower ||
                        (!ingredients.compression && name == "structcache");
  if (option.empty() || (is_known && name.starts_with("structcache"))) return ingredients;
  throw std::invalid_argument(fmt::format("{} has no option {}", name, option));
}

}  // namespace

std::unique_ptr<QueryCache> make_query_cache(std::string_view policy, std::size_t capacity) {
  constexpr std::array<std::string_view, 7> known = {
      "structcache", "structcache-classic", "gdfs", "gds", "lru", "documents", "packed-documents"};
  const auto [name, option] = cut(policy, ':');
  if (std::ranges::find(known, name) == known.end()) {
    throw std::invalid_argument(fmt::format("{} is not one of {}", name, fmt::join(known, ", ")));
  }
  const auto ingredients = ingredients_of(name, option);
  if (name.ends_with("documents"))
    return std::make_unique<DocumentCache>(capacity, name != "documents");
  return std::make_unique<EngineCache>(name, capacity, ingredients);
}

}  // namespace structcache::core::simulation
