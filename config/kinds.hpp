#pragma once

// The kinds of value that a setting can have, each read from and written to JSON.

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "config/json.hpp"
#include "config/settings.hpp"
#include "config/values/error.hpp"

namespace structcache::config {

// How the text of `--set` becomes JSON.
enum class Shape {
  text,    // as it stands
  scalar,  // as JSON if it is JSON, else as text
  list,    // as JSON if it starts with a bracket, else split at commas
};

template <typename T>
struct Kind {
  Shape shape;
  std::function<T(const Json&)> read;  // throws Error
  std::function<Json(const T&)> write;
};

// The text of a string, or of a number as it was written.
std::string text_of(const Json& value);

// Whether `value` is `keyword` in any letter case. `off` and `none` also stand for each other, and
// may be spelt `no`, `false`, `null` or `disabled`.
bool spells(const Json& value, std::string_view keyword);

Kind<bool> flag();
Kind<std::size_t> count(std::size_t least, std::size_t most);
Kind<std::size_t> size(std::size_t least);
Kind<Time> duration(Time least);
// A number that is not negative.
Kind<double> amount();
Kind<std::string> any_text();
// Text that is never printed.
Kind<std::string> secret();
Kind<std::string> one_of(const std::vector<std::string>& names);

// A name that can stand in Via and Cache-Status.
Kind<std::string> token();

// One of `keywords`, or a file name relative to `folder`. No file is the empty string, or `none`.
Kind<std::string> file(const std::filesystem::path& folder,
                       const std::vector<std::string>& keywords = {});

Kind<Site> site_without_credentials();
Kind<Site> proxy_site();
Kind<UrlRule> url_rule();

// From DTD identifiers to URLs, or to files relative to `folder`.
Kind<std::map<std::string, std::string>> catalogue(const std::filesystem::path& folder);

// Any type with `parse` and `text`.
template <typename T>
Kind<T> parsed() {
  return {Shape::text, [](const Json& value) { return T::parse(text_of(value)); },
          [](const T& value) { return Json(value.text()); }};
}

// `kind`, or `word` for no value.
template <typename T>
Kind<std::optional<T>> or_word(const std::string& word, const Kind<T>& kind) {
  return {kind.shape,
          [=](const Json& value) {
            return value.is_null() || spells(value, word) ? std::nullopt
                                                          : std::optional<T>(kind.read(value));
          },
          [=](const std::optional<T>& value) { return value ? kind.write(*value) : Json(word); }};
}

// A list of `kind`. A lone value is a list of one.
template <typename T>
Kind<std::vector<T>> list_of(const Kind<T>& kind) {
  const auto read = [=](const Json& value) {
    if (!value.is_array()) return std::vector<T>{kind.read(value)};
    std::vector<T> members;
    for (const auto& member : value) members.push_back(kind.read(member));
    return members;
  };
  const auto write = [=](const std::vector<T>& members) {
    auto list = Json::array();
    for (const auto& member : members) list.push_back(kind.write(member));
    return list;
  };
  return {Shape::list, read, write};
}

}  // namespace structcache::config
