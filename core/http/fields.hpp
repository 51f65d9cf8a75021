#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <boost/container/vector.hpp>

#include "core/http/syntax.hpp"

namespace structcache::core {

struct Field {
  std::string_view name;
  std::string_view value;
};

// A header section, kept as the very lines that go on the wire. Names match in any letter case.
// The views that it hands out last until it is changed.
class Fields {
 public:
  class Iterator {
   public:
    explicit Iterator(std::string_view rest) : rest_(rest) {
      if (rest.empty()) return;
      field_.name = rest.substr(0, rest.find(':'));
      rest.remove_prefix(field_.name.size() + 2);
      field_.value = rest.substr(0, rest.find('\r'));
    }

    const Field& operator*() const { return field_; }
    Iterator& operator++() { return *this = Iterator(rest_.substr(line().size())); }
    bool operator==(const Iterator& other) const { return rest_.size() == other.rest_.size(); }

    // The current field with its line ending.
    std::string_view line() const {
      return rest_.substr(0, field_.name.size() + field_.value.size() + 4);
    }

   private:
    std::string_view rest_;
    Field field_;
  };

  Fields() = default;
  Fields(std::initializer_list<Field> fields);

  Iterator begin() const { return Iterator(block()); }
  Iterator end() const { return Iterator({}); }

  // The value of the first line with this name.
  std::optional<std::string_view> get(std::string_view name) const {
    return may_have(name) ? search(name) : std::nullopt;
  }
  bool has(std::string_view name) const { return get(name).has_value(); }
  std::size_t count(std::string_view name) const;
  template <typename Predicate>
  bool has_any(Predicate wanted) const {
    auto it = begin();
    while (it != end() && !wanted((*it).name)) ++it;
    return it != end();
  }

  // The values of all lines with this name, joined by commas.
  std::string joined(std::string_view name) const;

  // The members of the comma-separated lists in all lines with this name.
  std::vector<std::string_view> list(std::string_view name) const;
  bool lists(std::string_view name, std::string_view member) const;

  // Adds a line. Line breaks in `value` become spaces, so that no text can start a field of its
  // own.
  void add(std::string_view name, std::string_view value);
  void add(const Fields& others);

  // Adds those lines of `others` whose name `wanted` accepts.
  template <typename Predicate>
  void add_if(const Fields& others, Predicate wanted) {
    for (auto it = others.begin(); it != others.end(); ++it) {
      if (!wanted((*it).name)) continue;
      append(it.line());
      names_ |= name_bit((*it).name);
    }
  }

  // Replaces all lines with this name by one.
  void set(std::string_view name, std::string_view value);

  // Adds a member at the end of a list, and leaves the list on one line.
  void extend(std::string_view name, std::string_view member);

  void remove(std::string_view name);

  // Removes the lines whose name `unwanted` accepts.
  template <typename Predicate>
  void remove_if(Predicate unwanted) {
    Fields kept;
    kept.reserve(block_.size());
    kept.add_if(*this, [&](std::string_view name) { return !unwanted(name); });
    *this = std::move(kept);
  }

  void reserve(std::size_t bytes) { block_.reserve(bytes); }
  void shrink_to_fit() { block_.shrink_to_fit(); }

  // Every line, each ending in CRLF.
  std::string_view block() const { return {block_.data(), block_.size()}; }

 private:
  // Inline, so that it costs nothing for a literal. With this multiplier, no two of the twenty
  // commonest names in requests share a bit, and none of those in responses.
  static constexpr std::uint64_t name_bit(std::string_view name) {
    if (name.empty()) return 0;
    const auto mix = static_cast<std::uint32_t>(name.size()) << 16 |
                     static_cast<std::uint32_t>(ascii_lower(name.front())) << 8 |
                     static_cast<std::uint32_t>(ascii_lower(name.back()));
    return std::uint64_t{1} << (mix * 0x9b7fee2bU >> 26);
  }
  void append(std::string_view lines) { block_.insert(block_.end(), lines.begin(), lines.end()); }
  std::optional<std::string_view> search(std::string_view name) const;
  bool may_have(std::string_view name) const { return (names_ & name_bit(name)) != 0; }

  // Half the size of a string, and every cached response has one.
  using Sizes = boost::container::vector_options_t<boost::container::stored_size<std::uint32_t>>;
  boost::container::vector<char, void, Sizes> block_;
  std::uint64_t names_ = 0;  // a one-word Bloom filter: most look-ups are for absent fields
};

}  // namespace structcache::core
