#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include "xml/nodes/budget.hpp"

namespace structcache::xml {

// The body of an answer. Throws Error with Fault::query_limit when it grows past `max_bytes`.
class Output {
 public:
  Output(std::size_t max_bytes, Budget& budget) : max_bytes_(max_bytes), budget_(budget) {}

  template <typename... Texts>
  void append(const Texts&... texts) {
    (append_one(texts), ...);
  }

  void insert(std::size_t offset, std::string_view text) {
    admit(text);
    text_.insert(offset, text);
  }

  // An empty body under the same limits, for a piece that is reworked before it is appended.
  Output draft() const { return {max_bytes_, budget_}; }

  Budget& budget() const { return budget_; }
  std::size_t size() const { return text_.size(); }
  std::string take() { return std::move(text_); }

 private:
  void append_one(std::string_view text) {
    admit(text);
    text_ += text;
  }

  void admit(std::string_view text) {
    budget_.spend(text.size());
    if (text.size() > max_bytes_ - text_.size()) refuse();
  }

  [[noreturn]] void refuse() const;

  std::size_t max_bytes_;
  Budget& budget_;
  std::string text_;
};

}  // namespace structcache::xml
