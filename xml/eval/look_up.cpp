#include "xml/eval/look_up.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "xml/nodes/node_facts.hpp"
#include "xml/xpath/number.hpp"

namespace structcache::xml {
namespace {

std::uint64_t hash_number(double number) {
  // Adding zero makes -0 into 0.
  const auto bits = std::bit_cast<std::array<char, sizeof number>>(number + 0.0);
  return hash_text({bits.data(), bits.size()});
}

class ValueSearch {
 public:
  ValueSearch(Reading& reading, const Subtree& subtree, PathId path, const Constant& value)
      : reading_(reading),
        subtree_(subtree),
        path_(path),
        is_numeric_(std::holds_alternative<double>(value)),
        hash_(is_numeric_ ? hash_number(std::get<double>(value))
                          : hash_text(std::get<std::string>(value))),
        scratch_(&reading.budget) {}

  bool each_in(RunDirectory::Occurrence at, Visitor visit) {
    auto& slot = reading_.slot(at.run);
    const auto& entry = reading_.directory[at];
    reading_.budget.spend();
    note_string_values(slot, path_);
    if (!is_numeric_ && (filter_of_hash(hash_) & ~entry.filter) != 0) return true;

    reading_.expect_layers(entry.layer + 1);
    const auto index =
        entry.count >= reading_.budget.limits().min_indexed_nodes ? index_of(at) : nullptr;
    if (index) note_string_values(reading_.slot(index->last_run_read()), path_);
    if (index && index->find(hash_).empty()) return true;

    const auto pinned = slot.pin();
    const auto& run = slot.run();
    const auto& column = run.columns[at.column];
    const auto within = subtree_.rows_of(column, run, at.run);
    if (!index) {
      return std::ranges::all_of(
          within, [&](RowId row) { return hash_of({slot, row}) != hash_ || visit({slot, row}); });
    }
    const auto all = run.rows_of(column);
    const auto first = static_cast<std::size_t>(within.data() - all.data());
    const auto places = index->find(hash_);
    for (auto place = std::ranges::lower_bound(places, first);
         place != places.end() && *place < first + within.size(); ++place) {
      reading_.budget.spend();
      if (!visit({slot, all[*place]})) return false;
    }
    return true;
  }

 private:
  std::uint64_t hash_of(Node node) {
    const auto text = string_value(node, scratch_, reading_.budget);
    return is_numeric_ ? hash_number(parse_number(text)) : hash_text(text);
  }

  // Null if some of the column's values are missing. The query may not need those.
  IndexHandle index_of(RunDirectory::Occurrence at) {
    auto& cache = reading_.document.cache();
    const ValueIndex::Key key{at.run, path_, is_numeric_};
    if (auto index = cache.index(key)) return index;
    if (!reading_.budget.limits().may_load) throw WouldTakeLong();
    try {
      auto index = make_index(reading_.slot(at.run), at.column);
      cache.keep(key, index);
      return index;
    } catch (const GapReached&) {
      return nullptr;
    }
  }

  IndexHandle make_index(RunSlot& slot, std::size_t number) {
    const auto pinned = slot.pin();
    const auto& run = slot.run();
    const auto& column = run.columns[number];
    if (!column.has_all_nodes) throw GapReached();
    const auto rows = run.rows_of(column);
    std::vector<std::uint64_t> hashes;
    hashes.reserve(rows.size());
    for (const auto row : rows) hashes.push_back(hash_of({slot, row}));
    const auto last_run = is_leaf(column.kind) ? slot.id : Subtree({slot, rows.back()}).last_run();
    return std::make_shared<const ValueIndex>(std::move(hashes), last_run);
  }

  Reading& reading_;
  const Subtree& subtree_;
  const PathId path_;
  const bool is_numeric_;
  const std::uint64_t hash_;
  Scratch scratch_;
};

}  // namespace

bool each_with_value(Reading& reading, const Subtree& subtree, PathId path, const Constant& value,
                     Visitor visit) {
  ValueSearch search(reading, subtree, path, value);
  for (const auto at : reading.directory.occurrences_from(path, subtree.first_run())) {
    if (at.run > subtree.last_run()) break;
    if (!search.each_in(at, visit)) return false;
  }
  return true;
}

}  // namespace structcache::xml
