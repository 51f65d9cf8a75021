#include "core/http/fields.hpp"

#include <cstring>
#include <span>

#include "core/http/syntax.hpp"

namespace structcache::core {

namespace {

// The value of the first of `lines` that has this name. Leaves in `lines` those that follow it.
std::optional<std::string_view> take_value(std::string_view& lines, std::string_view name) {
  while (!lines.empty()) {
    const auto line = lines.substr(0, lines.find('\r'));
    lines.remove_prefix(line.size() + 2);
    if (line.size() <= name.size() || line[name.size()] != ':') continue;
    // Names mostly come in their usual spelling, which is quicker to compare.
    if ((line.starts_with(name) || istarts_with(line, name)) && line.find(':') == name.size()) {
      return line.substr(name.size() + 2);
    }
  }
  return std::nullopt;
}

// Whether any byte is a CR or below. Every field of every message passes here, so it looks at eight
// at a time.
bool may_break_line(std::string_view value) {
  using Word = std::uint64_t;
  if (value.size() < sizeof(Word))
    return std::ranges::any_of(value, [](unsigned char c) { return c <= '\r'; });

  constexpr Word ones = ~Word{0} / 0xff;
  const auto borrows_at = [value](std::size_t at) {
    Word word = 0;
    std::memcpy(&word, value.data() + at, sizeof word);
    return (word - ones * ('\r' + 1)) & ~word & ones << 7;
  };
  const auto last = value.size() - sizeof(Word);
  Word borrows = borrows_at(last);
  for (std::size_t at = 0; at < last; at += sizeof(Word)) borrows |= borrows_at(at);
  return borrows != 0;
}

}  // namespace

Fields::Fields(std::initializer_list<Field> fields) {
  for (const auto& [name, value] : fields) add(name, value);
}

std::optional<std::string_view> Fields::search(std::string_view name) const {
  auto lines = block();
  return take_value(lines, name);
}

std::size_t Fields::count(std::string_view name) const {
  if (!may_have(name)) return 0;
  std::size_t found = 0;
  for (auto lines = block(); take_value(lines, name);) ++found;
  return found;
}

std::string Fields::joined(std::string_view name) const {
  std::string values;
  if (!may_have(name)) return values;
  for (auto lines = block(); const auto value = take_value(lines, name);) {
    if (!values.empty()) values += ", ";
    values += *value;
  }
  return values;
}

std::vector<std::string_view> Fields::list(std::string_view name) const {
  std::vector<std::string_view> members;
  if (!may_have(name)) return members;
  for (auto lines = block(); const auto value = take_value(lines, name);) {
    auto more = split_list(*value);
    if (members.empty()) {
      members = std::move(more);
    } else {
      members.insert(members.end(), more.begin(), more.end());
    }
  }
  return members;
}

bool Fields::lists(std::string_view name, std::string_view member) const {
  return std::ranges::any_of(list(name), [&](auto listed) { return iequals(listed, member); });
}

void Fields::add(std::string_view name, std::string_view value) {
  const auto start = block_.size();
  block_.resize(start + name.size() + value.size() + 4, boost::container::default_init);
  auto out = std::ranges::copy(name, &block_[start]).out;
  *out++ = ':';
  *out++ = ' ';
  const std::span copied(out, value.size());
  out = std::ranges::copy(value, out).out;
  if (may_break_line(value))
    std::ranges::replace_if(
        copied, [](char c) { return c == '\r' || c == '\n' || c == '\0'; }, ' ');
  *out++ = '\r';
  *out = '\n';
  names_ |= name_bit(name);
}

void Fields::add(const Fields& others) {
  // Not `append`, since `others` may be these very fields.
  const auto size = others.block_.size();
  block_.resize(block_.size() + size, boost::container::default_init);
  std::copy_n(others.block_.data(), size, block_.data() + block_.size() - size);
  names_ |= others.names_;
}

void Fields::set(std::string_view name, std::string_view value) {
  remove(name);
  add(name, value);
}

void Fields::extend(std::string_view name, std::string_view member) {
  auto members = joined(name);
  if (members.empty()) {
    add(name, member);
  } else {
    set(name, members.append(", ").append(member));
  }
}

void Fields::remove(std::string_view name) {
  if (has(name)) remove_if([name](std::string_view other) { return iequals(other, name); });
}

}  // namespace structcache::core
