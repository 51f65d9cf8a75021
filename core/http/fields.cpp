#include "core/http/fields.hpp"

#include <span>

#include "core/http/syntax.hpp"

namespace structcache::core {

Fields::Iterator::Iterator(std::string_view rest) : rest_(rest) {
  if (rest.empty()) return;
  const auto value_start = rest.find(':') + 2;
  field_ = {rest.substr(0, value_start - 2),
            rest.substr(value_start, rest.find('\r', value_start) - value_start)};
}

Fields::Fields(std::initializer_list<Field> fields) {
  for (const auto& [name, value] : fields) add(name, value);
}

std::optional<std::string_view> Fields::search(std::string_view name) const {
  for (const auto& field : *this) {
    if (iequals(field.name, name)) return field.value;
  }
  return std::nullopt;
}

std::size_t Fields::count(std::string_view name) const {
  if (!may_have(name)) return 0;
  std::size_t lines = 0;
  for (const auto& field : *this) lines += iequals(field.name, name) ? 1 : 0;
  return lines;
}

std::string Fields::joined(std::string_view name) const {
  std::string values;
  if (!may_have(name)) return values;
  for (const auto& field : *this) {
    if (!iequals(field.name, name)) continue;
    if (!values.empty()) values += ", ";
    values += field.value;
  }
  return values;
}

std::vector<std::string_view> Fields::list(std::string_view name) const {
  std::vector<std::string_view> members;
  if (!may_have(name)) return members;
  for (const auto& field : *this) {
    if (!iequals(field.name, name)) continue;
    for (const auto member : split_list(field.value)) members.push_back(member);
  }
  return members;
}

bool Fields::lists(std::string_view name, std::string_view member) const {
  return std::ranges::any_of(list(name), [&](auto listed) { return iequals(listed, member); });
}

void Fields::add(std::string_view name, std::string_view value) {
  const auto start = block_.size();
  block_.resize(start + name.size() + value.size() + 4);
  auto out = std::ranges::copy(name, &block_[start]).out;
  *out++ = ':';
  *out++ = ' ';
  const std::span copied(out, value.size());
  out = std::ranges::copy(value, out).out;
  for (auto& c : copied) {
    if (static_cast<unsigned char>(c) <= '\r' && (c == '\r' || c == '\n' || c == '\0')) c = ' ';
  }
  *out++ = '\r';
  *out = '\n';
  names_ |= name_bit(name);
}

void Fields::add(const Fields& others) {
  block_ += others.block_;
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
