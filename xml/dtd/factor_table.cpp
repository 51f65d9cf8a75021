#include "xml/dtd/factor_table.hpp"

#include <string_view>
#include <utility>
#include <vector>

#include "xml/dtd/factors.hpp"

namespace structcache::xml {
namespace {

// Goes level by level, so that a table which fills up has the shallow paths.
class TableUnfolding {
 public:
  explicit TableUnfolding(const DtdGraph& graph) : graph_(graph), factors_(graph) {}

  FactorTable from(const std::vector<std::string_view>& roots) && {
    for (const auto root : roots) add(Factors::document, root);
    for (std::size_t path = 1; path < spellings_.size() && table_.is_complete; ++path) {
      const auto element = factors_[path].element;
      if (!element || factors_[path].recurs) continue;
      for (const auto& edge : graph_[*element].edges) add(path, graph_[edge.child].name);
    }
    return std::move(table_);
  }

 private:
  void add(std::size_t parent, std::string_view name) {
    path_bytes_ += spellings_[parent].size() + 1 + name.size();
    if (table_.factors.size() == FactorTable::max_paths ||
        path_bytes_ > FactorTable::max_path_bytes) {
      table_.is_complete = false;
      return;
    }
    auto spelling = std::string(spellings_[parent]).append("/").append(name);
    const auto factor = factors_[factors_.add_path(parent, name)].factor;
    spellings_.emplace_back(table_.factors.emplace(std::move(spelling), factor).first->first);
  }

  const DtdGraph& graph_;
  Factors factors_;
  FactorTable table_;
  std::vector<std::string_view> spellings_ = {""};  // by path; they point into the table
  std::size_t path_bytes_ = 0;
};

}  // namespace

FactorTable factor_table(const Dtd& dtd, const std::set<std::string>& roots) {
  const DtdGraph graph(dtd);
  return TableUnfolding(graph).from(
      roots.empty() ? graph.roots() : std::vector<std::string_view>(roots.begin(), roots.end()));
}

}  // namespace structcache::xml
