#include "core/simulation/queries/query_generator.hpp"

#include <cmath>
#include <map>
#include <numeric>
#include <optional>

#include <fmt/format.h>

#include "core/simulation/workload/random.hpp"
#include "xml/answer.hpp"

namespace structcache::core::simulation {
namespace {

using xml::PathId;

// The chance that `similar` or `subsets` takes up an earlier query, and how far back it looks.
constexpr double chance_of_following = 0.75;
constexpr std::size_t remembered_queries = 8;
constexpr std::size_t max_values = 256;
constexpr std::size_t max_value_bytes = 120;

// A path, with at most one predicate on one of its steps.
struct Shape {
  PathId path = 0;
  PathId filtered = 0;
  std::string predicate;
};

// Makes the queries for one document.
class DocumentQueries {
 public:
  DocumentQueries(const xml::Document& document,
                  const std::map<std::uint64_t, double>& path_weights, double skew, Random& random)
      : document_(document), paths_(document.summary()), skew_(skew), random_(random) {
    weights_.push_back(0);
    for (PathId id = 1; id < paths_.size(); ++id)
      weights_.push_back(paths_.is_element(id) ? path_weights.at(paths_[id].key) : 0);
  }

  std::string next(QueryKind kind) {
    const bool follows = (kind == QueryKind::similar || kind == QueryKind::subsets) &&
                         !recent_.empty() && random_.uniform() < chance_of_following;
    auto shape = follows ? recent_[random_.below(recent_.size())] : Shape{any_path()};
    if (kind == QueryKind::similar || kind == QueryKind::predicates) add_predicate(shape);
    if (kind == QueryKind::subsets && follows) add_step(shape);

    recent_.push_back(shape);
    if (recent_.size() > remembered_queries) recent_.erase(recent_.begin());
    return spelling(shape);
  }

 private:
  PathId any_path() { return static_cast<PathId>(WeightedChoice(weights_).draw(random_)); }

  void add_step(Shape& shape) {
    auto weights = weights_;
    for (PathId id = 1; id < paths_.size(); ++id) {
      if (paths_[id].parent != shape.path) weights[id] = 0;
    }
    if (std::ranges::max(weights) > 0)
      shape.path = static_cast<PathId>(WeightedChoice(weights).draw(random_));
  }

  // On the last step that has several elements to choose from.
  void add_predicate(Shape& shape) {
    for (auto id = shape.path; id != 0; id = paths_[id].parent) {
      const auto& choices = predicates_on(id);
      if (choices.size() < 2) continue;
      shape.filtered = id;
      shape.predicate = choices[WeightedChoice::zipf(choices.size(), skew_).draw(random_)];
      return;
    }
  }

  // They compare the first attribute, or else the first child, with values that the document has.
  const std::vector<std::string>& predicates_on(PathId id) {
    const auto [entry, is_new] = predicates_.try_emplace(id);
    if (!is_new) return entry->second;
    const auto path = spelling({id});
    const auto attribute = lines_of(fmt::format("name(({}/@*)[1])", path));
    const auto child = lines_of(fmt::format("name(({}/*[not(*)])[1])", path));
    if (attribute.empty() && child.empty()) return entry->second;

    const auto key = attribute.empty() ? child.front() : "@" + attribute.front();
    auto values = lines_of(fmt::format("{}/{}[not(contains(., '\n'))]", path, key));
    std::erase_if(values, [](const auto& value) {
      return value.size() > max_value_bytes || value.find('"') != std::string::npos;
    });
    std::ranges::sort(values);
    values.erase(std::ranges::unique(values).begin(), values.end());
    random_.shuffle(values);
    values.resize(std::min(values.size(), max_values));
    for (const auto& value : values)
      entry->second.push_back(fmt::format("[{}=\"{}\"]", key, value));
    return entry->second;
  }

  std::vector<std::string> lines_of(const std::string& expression) const {
    const xml::QueryLimits limits{.max_time = std::chrono::minutes(1)};
    const auto text =
        xml::answer(document_, xml::Query::parse(expression, limits), xml::Format::text, limits);
    std::vector<std::string> lines;
    for (std::size_t start = 0; start < text.size(); start = text.find('\n', start) + 1) {
      if (text[start] != '\n') lines.push_back(text.substr(start, text.find('\n', start) - start));
    }
    return lines;
  }

  std::string spelling(const Shape& shape) const {
    std::string text;
    for (auto id = shape.path; id != 0; id = paths_[id].parent) {
      text.insert(
          0, "/" + std::string(paths_.name_of(id)) + (id == shape.filtered ? shape.predicate : ""));
    }
    return text;
  }

  const xml::Document& document_;
  const xml::PathSummary& paths_;
  double skew_;
  Random& random_;
  std::vector<double> weights_;
  std::map<PathId, std::vector<std::string>> predicates_;
  std::vector<Shape> recent_;
};

// A seed must give the same workload in every release, so kinds take their turns in the order of
// this hash, which is FNV-1a.
std::uint64_t turn_of_kind(const xml::Document& document) {
  static const auto kind =
      xml::Query::parse("concat(namespace-uri(/*), '/', name(/*), '/', name(/*), '/')", {});
  auto text = xml::answer(document, kind, xml::Format::text, {});
  text.pop_back();
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  return hash;
}

// Zipf's law over the paths of each kind of document, by their keys.
std::map<std::uint64_t, double> weigh_paths(const Corpus& corpus, double skew, Random& random) {
  std::map<std::uint64_t, double> weights;
  std::map<std::uint64_t, std::vector<std::uint64_t>> by_kind;
  for (const auto& document : corpus) {
    const auto& paths = document.tree->summary();
    const auto turn = turn_of_kind(*document.tree);
    for (PathId id = 1; id < paths.size(); ++id) {
      if (!paths.is_element(id) || !weights.emplace(paths[id].key, 0).second) continue;
      by_kind[turn].push_back(paths[id].key);
    }
  }
  for (auto& [kind, keys] : by_kind) {
    random.shuffle(keys);
    for (std::size_t rank = 0; rank < keys.size(); ++rank) {
      weights[keys[rank]] = std::pow(static_cast<double>(rank + 1), -skew);
    }
  }
  return weights;
}

}  // namespace

std::vector<QueryRequest> generate_queries(const Corpus& corpus, const QueryMix& mix) {
  Random random(mix.seed);
  const auto path_weights = weigh_paths(corpus, mix.query_skew, random);
  std::vector<std::size_t> by_popularity(corpus.size());
  std::iota(by_popularity.begin(), by_popularity.end(), 0);
  random.shuffle(by_popularity);
  const auto popularity = WeightedChoice::zipf(corpus.size(), mix.document_skew);

  std::map<std::size_t, DocumentQueries> generators;
  std::vector<QueryRequest> requests;
  const xml::QueryLimits any_length{.max_length = SIZE_MAX};
  while (requests.size() < mix.requests) {
    const auto document = by_popularity[popularity.draw(random)];
    const auto kind =
        mix.kind == QueryKind::mix ? static_cast<QueryKind>(random.below(4)) : mix.kind;
    auto& generator =
        generators
            .try_emplace(document, *corpus[document].tree, path_weights, mix.query_skew, random)
            .first->second;
    requests.push_back({document, xml::Query::parse(generator.next(kind), any_length)});
  }
  return requests;
}

}  // namespace structcache::core::simulation
