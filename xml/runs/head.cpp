#include "xml/runs/head.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

#include "xml/runs/run.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

// Beside the layout, in a head's first byte: the URLs of its DTD follow.
constexpr unsigned dtd_urls_bit = 2;

// The first byte of a path has its kind, its one flag, and how many levels its parent lies above
// the path before it. That is much the same in all documents of a kind, and so compresses well.
constexpr unsigned kind_mask = 7;
constexpr unsigned flag_bit = 8;
constexpr unsigned climb_shift = 4;
constexpr unsigned far_parent = 15;  // its number follows

constexpr std::size_t max_stored_layers = 8;

unsigned levels_climbed(const PathSummary& summary, PathId id) {
  unsigned levels = 0;
  for (auto at = id - 1; at != summary[id].parent && levels < far_parent; ++levels) {
    at = summary[at].parent;
  }
  return levels;
}

void append_paths(std::string& out, const PathSummary& summary) {
  append_word(out, summary.kind_of_document());
  for (PathId id = 1; id < summary.size(); ++id) {
    const auto& path = summary[id];
    const auto levels = levels_climbed(summary, id);
    out +=
        static_cast<char>(static_cast<unsigned>(path.kind) |
                          (path.may_repeat || path.is_id ? flag_bit : 0) | levels << climb_shift);
    if (levels == far_parent) append_number(out, path.parent);
    if (is_named(path.kind)) append_text(out, summary.name_of(id));
  }
  out += '\0';
}

void read_path(WireReader& in, unsigned first_byte, PathSummary& summary) {
  const auto kind = static_cast<NodeKind>(first_byte & kind_mask);
  require_sound(kind != NodeKind::document && kind <= NodeKind::processing_instruction);
  auto parent = static_cast<PathId>(summary.size() - 1);
  if (const auto levels = first_byte >> climb_shift; levels == far_parent) {
    parent = in.number<PathId>(parent);
  } else {
    for (unsigned level = 0; level < levels; ++level) parent = summary[parent].parent;
  }
  const auto spelling = is_named(kind) ? in.text() : std::string_view();
  auto name = summary.find_name(spelling);
  if (name == no_name) {
    require_sound(valid_utf8_length(spelling) == spelling.size());
    name = summary.add_name(spelling);
  }
  require_sound(!is_leaf(summary[parent].kind) && summary.size() < PathSummary::max_paths &&
                summary.find_child(parent, kind, name) == no_path);
  const auto id = summary.add_child(parent, kind, name);
  const bool flag = (first_byte & flag_bit) != 0;
  summary.set_may_repeat(id, flag && kind == NodeKind::element);
  summary.set_is_id(id, flag && kind != NodeKind::element);
}

void append_run(std::string& out, const RunEntry& run, Layout layout) {
  append_number(out, run.continued.size());
  for (const auto path : run.continued) append_number(out, path);
  append_number(out, run.columns.size());
  PathId next = 0;
  for (const auto& column : run.columns) {
    append_number(out, 2 * (column.path - next) + (column.has_nodes ? 0 : 1));
    next = column.path + 1;
  }
  if (layout != Layout::by_run) return;
  append_number(out, run.layers);
  for (const auto& column : run.columns) {
    append_number(out, column.count);
    append_number(out, column.bytes);
    append_number(out, column.weight);
    append_number(out, 2 * column.layer + (column.filter == any_value ? 0 : 1));
    if (column.filter != any_value) append_word(out, column.filter);
  }
}

void read_column_details(WireReader& in, RunEntry& run) {
  run.layers = in.number(max_stored_layers);
  require_sound(run.layers > 0);
  for (auto& column : run.columns) {
    column.count = in.number<std::uint16_t>();
    column.bytes = in.number<std::uint32_t>();
    column.weight = in.number<std::uint32_t>();
    const auto place = in.number(2 * run.layers - 1);
    column.layer = static_cast<std::uint8_t>(place / 2);
    if (place % 2 == 1) column.filter = in.word();
  }
}

// `has_begun` tells, by path, whether an earlier run has nodes on it.
RunEntry read_run(WireReader& in, const PathSummary& summary, std::vector<bool>& has_begun) {
  RunEntry run;
  run.continued.resize(in.count());
  require_sound(run.continued.empty() != has_begun[0]);
  std::uint32_t depth = UINT32_MAX;
  for (auto& path : run.continued) {
    path = in.number<PathId>(summary.size() - 1);
    require_sound(has_begun[path] && !is_leaf(summary[path].kind) &&
                  summary[path].depth < std::exchange(depth, summary[path].depth));
  }
  run.columns.resize(in.number(std::min(in.rest().size(), max_rows)));
  std::size_t next = 0;
  for (auto& column : run.columns) {
    const std::size_t step = in.number<std::uint32_t>();
    require_sound(next + step / 2 < summary.size());
    column.path = static_cast<PathId>(next + step / 2);
    column.has_nodes = step % 2 == 0;
    if (column.has_nodes) has_begun[column.path] = true;
    next = column.path + 1;
  }
  require_sound(has_begun[0]);
  return run;
}

}  // namespace

std::size_t Head::memory_bytes() const {
  auto bytes = heap_block(sizeof(Head) + 16) + summary.memory_bytes() + directory.memory_bytes() +
               heap_size(repairs) + dtd.memory_bytes();
  for (const auto& repair : repairs) bytes += heap_size(repair);
  return bytes;
}

void append_head(std::string& out, const Head& head, Layout layout, std::uint64_t digest) {
  const auto& urls = head.dtd.urls;
  out += static_cast<char>(static_cast<unsigned>(layout) | (urls.empty() ? 0 : dtd_urls_bit));
  if (!urls.empty()) append_number(out, urls.size());
  for (const auto& url : urls) append_text(out, url);
  append_paths(out, head.summary);
  append_number(out, head.text_bytes);
  append_number(out, head.repairs.size());
  for (const auto& repair : head.repairs) append_text(out, repair);
  if (layout == Layout::by_run) append_word(out, digest);
  append_number(out, head.directory.size());
  for (RunId run = 0; run < head.directory.size(); ++run) {
    append_run(out, head.directory[run], layout);
  }
}

StoredHead read_head(WireReader& in) {
  const auto form = in.number(static_cast<unsigned>(Layout::by_run) | dtd_urls_bit);
  StoredHead stored{static_cast<Layout>(form & ~dtd_urls_bit)};
  auto& head = stored.head;
  if ((form & dtd_urls_bit) != 0) head.dtd.urls.resize(in.count());
  for (auto& url : head.dtd.urls) url = in.text();
  const auto kind_of_document = in.word();
  while (const auto first_byte = in.byte()) read_path(in, first_byte, head.summary);
  head.summary.finish(kind_of_document);
  head.text_bytes = in.number();
  head.repairs.resize(in.count());
  for (auto& repair : head.repairs) {
    repair = in.text();
    // It goes into a header.
    require_sound(std::ranges::all_of(repair, [](char c) { return is_letter(c) || c == '-'; }));
  }
  if (stored.layout == Layout::by_run) head.digest = in.word();
  std::vector<bool> has_begun(head.summary.size());
  for (auto runs = in.count(); runs > 0; --runs) {
    auto& run = stored.runs.emplace_back(read_run(in, head.summary, has_begun));
    if (stored.layout == Layout::by_run) read_column_details(in, run);
  }
  require_sound(!stored.runs.empty());
  return stored;
}

}  // namespace structcache::xml
