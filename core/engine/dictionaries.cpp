#include "core/engine/dictionaries.hpp"

#include <algorithm>
#include <utility>

namespace structcache::core {
namespace {

constexpr std::size_t max_kinds = 64;
constexpr std::size_t examples_for_training = 32;
constexpr std::size_t max_example_bytes = 48 << 10;

// One dictionary may take this share of the budget, and all together the next.
constexpr std::size_t budget_per_dictionary = 16;
constexpr std::size_t budget_per_all_dictionaries = 8;
constexpr std::size_t min_dictionary_bytes = 1 << 10;
constexpr std::size_t max_dictionary_bytes = 96 << 10;

}  // namespace

DictionaryHandle Dictionaries::of_kind(std::uint64_t kind, bool may_train) {
  const auto capacity = store_.stats().capacity;
  const auto size = std::min(capacity / budget_per_dictionary, max_dictionary_bytes);
  std::vector<Row> examples;
  {
    const std::scoped_lock lock(mutex_);
    forget_the_gone();
    const auto found = kinds_.find(kind);
    if (found == kinds_.end()) return nullptr;
    auto& known = found->second;
    if (auto dictionary = known.dictionary.lock()) return dictionary;
    if (!may_train || known.is_in_training || size < min_dictionary_bytes ||
        charged_ + size > capacity / budget_per_all_dictionaries) {
      return nullptr;
    }
    examples = take_examples(known);
    if (examples.empty()) return nullptr;
    known.is_in_training = true;
  }

  std::vector<std::string> samples;
  samples.reserve(examples.size());
  for (const auto& row : examples) {
    samples.push_back(xml::decompress_pages(row).substr(0, max_example_bytes));
  }
  auto dictionary = std::make_shared<const std::string>(xml::train_dictionary(samples, size));

  const std::scoped_lock lock(mutex_);
  auto& known = kinds_[kind];
  known.is_in_training = false;
  if (dictionary->empty()) return nullptr;
  known.dictionary = dictionary;
  known.charged += dictionary->size();
  charged_ += dictionary->size();
  store_.set_aside(dictionary->size());
  return dictionary;
}

void Dictionaries::note_example(std::uint64_t kind, std::string_view url,
                                std::span<const PartHandle> row) {
  const std::scoped_lock lock(mutex_);
  if (row.empty() || (kinds_.size() >= max_kinds && !kinds_.contains(kind))) return;
  auto& examples = kinds_[kind].examples;
  std::erase_if(examples, [](const auto& example) { return example.second.front().expired(); });
  if (examples.size() >= examples_for_training) return;
  auto& example = examples[xml::hash_text(url)];
  example.clear();
  // The pages after these would only be cut off.
  for (std::size_t bytes = 0; const auto& part : row) {
    if (bytes >= max_example_bytes) break;
    bytes += part->page->size();
    example.push_back(part);
  }
}

void Dictionaries::forget_the_gone() {
  for (auto entry = kinds_.begin(); entry != kinds_.end();) {
    auto& kind = entry->second;
    const bool is_unused = kind.dictionary.expired();
    if (is_unused && kind.charged > 0) {
      charged_ -= kind.charged;
      store_.give_back(std::exchange(kind.charged, 0));
    }
    const auto is_gone = [](const auto& example) { return example.second.front().expired(); };
    const bool is_forgotten =
        is_unused && !kind.is_in_training && std::ranges::all_of(kind.examples, is_gone);
    entry = is_forgotten ? kinds_.erase(entry) : std::next(entry);
  }
}

// None unless there are enough.
std::vector<Dictionaries::Row> Dictionaries::take_examples(Kind& kind) {
  std::vector<Row> rows;
  if (kind.examples.size() < examples_for_training) return rows;
  for (const auto& [url, parts] : std::exchange(kind.examples, {})) {
    Row row;
    for (const auto& weak : parts) {
      const auto part = weak.lock();
      if (!part) break;
      row.push_back(part->page);
    }
    if (!row.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace structcache::core
