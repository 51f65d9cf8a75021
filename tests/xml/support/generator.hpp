#pragma once

#include <cstddef>
#include <initializer_list>
#include <random>
#include <string>

namespace structcache::xml {

// Makes random documents, and expressions that fit them, over every axis, operator and function.
// It steers clear of the differences from libxml2 that docs/xml.md lists.
class Generator {
 public:
  explicit Generator(unsigned seed) : random_(seed) {}

  // Each element has an attribute `n` that tells it from all others.
  std::string document();

  std::string node_set(int depth);
  std::string scalar(int depth);

  // An absolute path that starts with child steps, and may go on in any direction.
  std::string rooted_path(int depth);

 private:
  std::string element(int depth);
  std::string attributes();

  // Fills in a pattern: `$N` node set, `$B` boolean, `$D` number, `$S` string, `$A` any value,
  // `$T` text-like value, `$P` path, `$E` step, `$F` predicates.
  std::string expand(std::string_view pattern, int depth);
  std::string part(char kind, int depth);
  std::string path(int depth);
  std::string step(int depth);
  std::string predicates(int depth);
  std::string boolean(int depth);
  std::string number(int depth);
  std::string string(int depth);

  std::size_t below(std::size_t count) { return random_() % count; }
  std::string one_of(std::initializer_list<const char*> choices) {
    return choices.begin()[below(choices.size())];
  }

  std::mt19937 random_;
  int elements_ = 0;
};

}  // namespace structcache::xml
