#include "core/engine/dictionaries.hpp"

#include <algorithm>
#include <utility>

namespace structcache::core {
namespace {

constexpr std::size_t max_kinds = 64;
constexpr std::size_t min_examples = 16;
constexpr std::size_t max_examples = 256;
constexpr std::size_t max_example_bytes = 128 << 10;
// The query that sets it off waits for the training.
constexpr std::size_t max_training_bytes = 2 << 20;
// Training waits for examples that, compressed, are so many times the dictionary's size.
constexpr std::size_t examples_per_dictionary = 2;

// One dictionary's text may be this share of the budget. All together may take the next.
constexpr std::size_t budget_per_dictionary = 6;
constexpr std::size_t budget_per_all_dictionaries = 8;
constexpr std::size_t usual_dictionary_compression = 3;
constexpr std::size_t min_dictionary_bytes = 4 << 10;
constexpr std::size_t max_dictionary_bytes = 128 << 10;
constexpr int level_of_dictionaries = 15;

xml::Page train_on(std::span<const std::vector<xml::Page>> examples, std::size_t size) {
  std::vector<std::string> samples;
  samples.reserve(examples.size());
  std::size_t bytes = 0;
  for (const auto& row : examples) {
    if (bytes > max_training_bytes) break;
    bytes += samples.emplace_back(xml::decompress_pages(row).substr(0, max_example_bytes)).size();
  }
  const auto text = xml::train_dictionary(samples, size);
  if (text.empty()) return nullptr;
  xml::PageWriter writer(level_of_dictionaries);
  writer.begin_row(text.size());
  return writer.write(text);
}

}  // namespace

std::string text_of_dictionary(const xml::Page& dictionary) {
  return dictionary ? xml::decompress_pages({&dictionary, 1}) : "";
}

xml::Page Dictionaries::of_kind(std::uint64_t kind, bool may_train) {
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
        charged_ + size / usual_dictionary_compression > capacity / budget_per_all_dictionaries) {
      return nullptr;
    }
    examples = take_examples(known, examples_per_dictionary * size);
    if (examples.empty()) return nullptr;
    known.is_in_training = true;
  }

  auto dictionary = train_on(examples, size);
  const std::scoped_lock lock(mutex_);
  auto& known = kinds_[kind];
  known.is_in_training = false;
  if (!dictionary) return nullptr;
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
  if (examples.size() >= max_examples) return;
  auto& example = examples[xml::hash_text(url)];
  example.clear();
  // The pages after these would only be cut off.
  for (std::size_t bytes = 0; const auto& part : row) {
    if (bytes >= max_example_bytes / usual_dictionary_compression) break;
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
std::vector<Dictionaries::Row> Dictionaries::take_examples(Kind& kind, std::size_t min_bytes) {
  std::vector<Row> rows;
  std::size_t bytes = 0;
  for (const auto& [url, parts] : kind.examples) {
    Row row;
    for (const auto& weak : parts) {
      const auto part = weak.lock();
      if (!part) break;
      row.push_back(part->page);
      bytes += part->page->size();
    }
    if (!row.empty()) rows.push_back(std::move(row));
  }
  if (rows.size() < min_examples || (bytes < min_bytes && rows.size() < max_examples)) return {};
  kind.examples.clear();
  return rows;
}

}  // namespace structcache::core
