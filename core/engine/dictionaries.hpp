#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/engine/contents.hpp"
#include "core/store/store.hpp"

namespace structcache::core {

// Empty for null. A dictionary is kept compressed, which lets it be some three times as large.
std::string text_of_dictionary(const xml::Page& dictionary);

// A compression dictionary for each kind of document, trained on what the store has kept of that
// kind. It is taken from the store's budget for as long as some page uses it. Safe to use from any
// thread.
class Dictionaries {
 public:
  explicit Dictionaries(Store& store) : store_(store) {}

  // Null if there is none. With `may_train`, makes one if there are examples enough.
  xml::Page of_kind(std::uint64_t kind, bool may_train);

  // These pages were stored without a dictionary.
  void note_example(std::uint64_t kind, std::string_view url, std::span<const PartHandle> row);

 private:
  struct Kind {
    std::weak_ptr<const std::string> dictionary;
    std::size_t charged = 0;
    bool is_in_training = false;
    std::map<std::uint64_t, std::vector<std::weak_ptr<const Part>>> examples;  // by hash of URL
  };
  using Row = std::vector<xml::Page>;

  // These need the lock.
  void forget_the_gone();
  static std::vector<Row> take_examples(Kind& kind, std::size_t min_bytes);

  Store& store_;
  std::mutex mutex_;
  std::map<std::uint64_t, Kind> kinds_;
  std::size_t charged_ = 0;
};

}  // namespace structcache::core
