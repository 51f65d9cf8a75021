#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>

#include "xml/dtd/dtd.hpp"

namespace structcache::xml {

// A DTD unfolded into its element paths. A path ends where an element recurs.
struct FactorTable {
  static constexpr std::size_t max_paths = 100'000;
  static constexpr std::size_t max_path_bytes = std::size_t{16} << 20;  // of all paths together

  std::map<std::string, double> factors;  // by path, such as `/article/author/name`
  bool is_complete = true;                // if not, the deepest paths are missing
};

// Without `roots`, the paths start at the elements that no other can contain.
FactorTable factor_table(const Dtd& dtd, const std::set<std::string>& roots = {});

}  // namespace structcache::xml
