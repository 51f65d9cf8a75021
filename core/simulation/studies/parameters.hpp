#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/time.hpp"

// The options of a simulation. Any numeric one may be a list, and then becomes the axis of the
// results.

namespace structcache::core::simulation {

struct Parameter {
  enum class Kind {
    count,
    number,
    share,     // "50%"
    bytes,     // "25KB"
    capacity,  // bytes, or a share of the objects' bytes
    time,      // "15m"
    word,
  };

  // What makes it pointless.
  enum class Unless { never, trace, cluster };

  std::string_view name;
  Kind kind = Kind::number;
  std::string_view fallback;  // empty if it may stay unset
  std::string_view help;
  double least = 0;
  double most = 1e15;
  Unless unless = Unless::never;
  std::vector<std::string_view> words;
};

using ParameterTexts = std::map<std::string, std::string, std::less<>>;

// One value for each parameter that is set.
class Point {
 public:
  struct Value {
    std::string text;
    double number = 0;  // in bytes, seconds or parts of one
    bool is_share = false;
  };

  void set(std::string_view name, Value value) { values_[std::string(name)] = std::move(value); }
  bool has(std::string_view name) const { return values_.contains(name); }
  const Value& operator[](std::string_view name) const { return values_.at(std::string(name)); }

  double number(std::string_view name) const { return (*this)[name].number; }
  std::size_t count(std::string_view name) const { return static_cast<std::size_t>(number(name)); }
  Duration time(std::string_view name) const;

  // In bytes, where a share is one of `whole`.
  std::size_t capacity(std::string_view name, std::size_t whole) const;

 private:
  std::map<std::string, Value, std::less<>> values_;
};

struct Sweep {
  const Parameter* axis = nullptr;
  std::vector<Point> points;
  ParameterTexts texts;  // as in force
};

}  // namespace structcache::core::simulation
