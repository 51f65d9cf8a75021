#include <algorithm>
#include <cctype>
#include <initializer_list>
#include <vector>

#include "core/simulation/trace/formats.hpp"
#include "core/simulation/trace/text.hpp"

namespace structcache::core::simulation {
namespace {

using Cells = std::vector<std::string>;

// RFC 4180, within one line. Empty cells at the end are dropped. Nothing if a quote stays open.
std::optional<Cells> split_cells(std::string_view line, char delimiter) {
  Cells cells(1);
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (quoted && line.substr(i).starts_with(R"("")")) {
      cells.back() += line[i++];
    } else if (line[i] == '"' && (quoted || trimmed(cells.back()).empty())) {
      quoted = !quoted;
    } else if (line[i] == delimiter && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += line[i];
    }
  }
  if (quoted) return std::nullopt;
  for (auto& cell : cells) cell = std::string(trimmed(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<std::size_t> column_named(const Cells& header,
                                        std::initializer_list<std::string_view> names) {
  const auto lower = [](unsigned char c) { return std::tolower(c); };
  for (const auto name : names) {
    const auto found = std::ranges::find_if(
        header, [&](const std::string& cell) { return std::ranges::equal(cell, name, {}, lower); });
    if (found != header.end()) return found - header.begin();
  }
  return std::nullopt;
}

struct CsvColumns {
  char delimiter;
  std::size_t count;
  std::optional<std::size_t> time;
  std::optional<std::size_t> client;
  std::size_t object;
  std::size_t size;

  ParsedLine operator()(std::string_view line) const {
    auto cells = split_cells(line, delimiter);
    if (!cells) return "has a quote that is not closed";
    if (cells->size() > count) return "has more fields than the header";
    cells->resize(count);

    LogEntry entry = {.client = client ? (*cells)[*client] : "", .object = (*cells)[object]};
    if (entry.object.empty()) return "names no object";
    const auto bytes = parse_byte_count((*cells)[size]);
    if (!bytes) return "has a size that is not a plain number of bytes, such as 12500";
    entry.size = *bytes;
    if (!time) return entry;
    entry.time = parse_seconds((*cells)[*time]);
    if (!entry.time) entry.time = parse_iso_time((*cells)[*time]);
    if (!entry.time) return "has a time that is neither seconds nor like 2024-01-31T23:59:59Z";
    return entry;
  }
};

}  // namespace

std::optional<LineParser> csv_parser_for_header(std::string_view line) {
  for (const char delimiter : {',', ';', '\t', '|'}) {
    const auto header = split_cells(line, delimiter).value_or(Cells{});
    const auto object = column_named(header, {"object", "url", "key"});
    const auto size = column_named(header, {"size", "bytes"});
    if (!object || !size) continue;
    return CsvColumns{delimiter,
                      header.size(),
                      column_named(header, {"time", "timestamp"}),
                      column_named(header, {"client", "host", "ip"}),
                      *object,
                      *size};
  }
  return std::nullopt;
}

}  // namespace structcache::core::simulation
