#include "core/engine/parts.hpp"

#include <algorithm>
#include <memory>

#include <fmt/format.h>

#include "core/engine/dictionaries.hpp"

namespace structcache::core {

std::vector<PartHandle> parts_of_one_set(std::span<const Content> row) {
  std::vector<PartHandle> parts;
  for (const auto& content : row) {
    auto part = content.as<Part>();
    if (!parts.empty() && part->set != parts.front()->set) break;
    parts.push_back(std::move(part));
  }
  return parts;
}

std::vector<xml::Page> pages_of(std::span<const PartHandle> parts) {
  std::vector<xml::Page> pages;
  pages.reserve(parts.size());
  for (const auto& part : parts) pages.push_back(part->page);
  return pages;
}

std::string part_name(xml::RunId run, std::size_t layer) {
  return fmt::format("{}{}.{}", part_prefix, run, layer);
}

TreeHandle restore_tree(std::span<const Content> first_row) {
  if (first_row.empty()) return nullptr;
  const auto parts = parts_of_one_set(first_row);
  return std::make_shared<const xml::Document>(
      xml::restore_document(pages_of(parts), text_of_dictionary(parts.front()->dictionary)));
}

std::vector<xml::Page> StoredPages::pages(xml::RunId run, std::size_t layers) const {
  std::vector<std::string> names;
  while (names.size() < std::min(layers, directory_[run].layers)) {
    names.push_back(part_name(run, names.size()));
  }
  const auto parts =
      parts_of_one_set(gather_(std::vector<std::string_view>(names.begin(), names.end())));
  return parts.empty() || parts.front()->set != set_ ? std::vector<xml::Page>() : pages_of(parts);
}

}  // namespace structcache::core
