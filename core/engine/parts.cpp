#include "core/engine/parts.hpp"

#include <algorithm>
#include <memory>

#include <fmt/format.h>

#include "core/engine/dictionaries.hpp"

namespace structcache::core {
namespace {

std::vector<xml::Page> pages_of_set(std::span<const Content> parts, std::uint64_t set) {
  std::vector<xml::Page> pages;
  for (const auto& content : parts) {
    const auto part = content.as<Part>();
    if (part->set != set) break;
    pages.push_back(part->page);
  }
  return pages;
}

}  // namespace

std::string part_name(xml::RunId run, std::size_t layer) {
  return fmt::format("{}{}.{}", part_prefix, run, layer);
}

TreeHandle restore_tree(std::span<const Content> first_row) {
  if (first_row.empty()) return nullptr;
  const auto first = first_row.front().as<Part>();
  return std::make_shared<const xml::Document>(xml::restore_document(
      pages_of_set(first_row, first->set), text_of_dictionary(first->dictionary)));
}

std::vector<xml::Page> StoredPages::pages(xml::RunId run, std::size_t layers) const {
  std::vector<std::string> names;
  while (names.size() < std::min(layers, directory_[run].layers)) {
    names.push_back(part_name(run, names.size()));
  }
  return pages_of_set(gather_(std::vector<std::string_view>(names.begin(), names.end())), set_);
}

}  // namespace structcache::core
