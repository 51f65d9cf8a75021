#include "core/simulation/queries/query_caches.hpp"

#include <map>

#include <fmt/format.h>

#include "core/engine/engine.hpp"
#include "core/engine/packing.hpp"
#include "core/http/syntax.hpp"

namespace structcache::core::simulation {
namespace {

constexpr std::array only_body = {body_name};

// Brings the document from the origin, with the header fields that a real one would send.
VersionHandle fetch(Store& store, const CorpusDocument& document) {
  static const Fields fields = {{"Content-Type", "application/xml"},
                                {"Date", "Thu, 01 Jan 2026 00:00:00 GMT"},
                                {"Cache-Control", "max-age=3600"},
                                {"ETag", "\"0123456789abcdef\""}};
  auto version = std::make_shared<const Version>(Version{store.next_version_id(), {200, fields}});
  store.supersede(document.name, {}, version, document.bytes.view());
  return version;
}

// Takes the steps that the daemon takes.
class EngineCache final : public QueryCache {
 public:
  explicit EngineCache(std::unique_ptr<Engine> engine) : engine_(std::move(engine)) {}

  Result ask(const CorpusDocument& document, const xml::Query& query, const AnswerCost& /*answer*/,
             double miss_cost) override {
    auto& store = engine_->store();
    const Question question{query, {}, simulation_limits};
    auto names = engine_->pieces_for(query);
    names.insert(names.begin(), question.answer_name());
    const std::vector<std::string_view> pieces(names.begin(), names.end());

    if (const auto held = store.find(document.name, {}, pieces).held) {
      if (std::holds_alternative<AnswerHandle>(held->piece.content)) {
        engine_->note_hit(held->piece);
        return {true};
      }
      if (engine_->derive({document.name, held->version, miss_cost}, held->piece.content, question))
        return {true};
    }
    const auto body = store.find(document.name, {}, only_body).held;
    const auto version = body ? body->version : fetch(store, document);
    if (!body) store.insert(document.name, version, body_name, filler(document.bytes, miss_cost));
    engine_->answer_parsed({document.name, version, miss_cost}, document.tree, question);
    return {body.has_value(), document.parse_time};
  }

 private:
  std::unique_ptr<Engine> engine_;
};

// Each query parses its document anew.
class DocumentCache final : public QueryCache {
 public:
  DocumentCache(std::size_t capacity, bool packs)
      : store_(capacity, make_policy("gdfs"), make_policy("gdfs")), packs_(packs) {}

  Result ask(const CorpusDocument& document, const xml::Query& /*query*/, const AnswerCost& answer,
             double miss_cost) override {
    const auto& form = form_of(document);
    const bool is_hit = store_.find(document.name, {}, only_body).held.has_value();
    if (!is_hit)
      store_.insert(document.name, fetch(store_, document), body_name, {form.bytes, miss_cost});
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
      form.bytes = Bytes(pack(document.bytes.view()));
      form.pack_time = thread_time() - start;
      unpack(form.bytes.view(), document.bytes.size());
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
                        (!ingredients.packing && name == "structcache");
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
  return std::make_unique<EngineCache>(make_engine(name, "gdfs", capacity, ingredients));
}

}  // namespace structcache::core::simulation
