#include "core/simulation/queries/engine_node.hpp"

#include "core/store/content_hasher.hpp"

namespace structcache::core::simulation {

VersionHandle fetch_version(Store& store, const CorpusDocument& document) {
  static const Fields fields = {{"Content-Type", "application/xml"},
                                {"Date", "Thu, 01 Jan 2026 00:00:00 GMT"},
                                {"Cache-Control", "max-age=3600"},
                                {"ETag", "\"0123456789abcdef\""}};
  Version fetched{store.next_version_id(), {200, fields}};
  ContentHasher hasher(fetched.head);
  hasher.add(document.bytes.view());
  fetched.digest = hasher.digest();
  fetched.content_size = document.bytes.size();
  auto version = std::make_shared<const Version>(std::move(fetched));
  store.supersede(document.name, {}, version);
  return version;
}

std::optional<EngineNode::Served> EngineNode::answer_from_store(const CorpusDocument& document,
                                                                const Question& question,
                                                                double miss_cost,
                                                                std::optional<Claim> claim) {
  auto names = engine_->components_for(question.query);
  names.insert(names.begin(), question.answer_name());
  const std::vector<std::string_view> components(names.begin(), names.end());
  const auto held = store_.find(document.name, {}, components).held;
  if (!held) return std::nullopt;
  if (held->component.content.as<Answer>()) {
    engine_->note_hit(held->component);
    return Served{held->version, false};
  }
  if (!engine_->derive({document.name, held->version, miss_cost, claim}, held->component.content,
                       question))
    return std::nullopt;
  return Served{held->version};
}

EngineNode::Served EngineNode::parse_and_answer(const CorpusDocument& document,
                                                const Question& question, double miss_cost,
                                                std::optional<Claim> claim) {
  const auto body = store_.find(document.name, {}, std::array{body_name}).held;
  const auto version = body ? body->version : fetch_version(store_, document);
  if (!body)
    store_.insert(document.name, version, body_name, opportunistic(document.bytes, miss_cost));
  const auto parsed = std::make_shared<const xml::Document>(document.tree->with_empty_cache());
  engine_->answer_parsed({document.name, version, miss_cost, claim}, parsed, question);
  return {version, true, parsed, !body};
}

}  // namespace structcache::core::simulation
