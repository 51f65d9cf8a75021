#pragma once

// The names of a document's pages in the store, and the document that they make up. The first row
// of pages starts with the head. If the document is paged, each run has a row of its own.

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/engine/contents.hpp"
#include "xml/pages/by_demand.hpp"

namespace structcache::core {

constexpr std::string_view part_prefix = "part";
constexpr std::array<std::string_view, xml::max_demand_layers> first_row_names = {
    "part0", "part1", "part2", "part3", "part4", "part5", "part6", "part7"};

std::string part_name(xml::RunId run, std::size_t layer);

// That of a document's pages by run.
inline std::uint32_t set_of(std::uint64_t digest) {
  return static_cast<std::uint32_t>(digest);
}

// Gives the components with these names, up to the first that is missing.
using Gather = std::function<std::vector<Content>(std::span<const std::string_view>)>;

// Up to the first that does not fit together with those before it.
std::vector<PartHandle> parts_of_one_set(std::span<const Content> row);
std::vector<xml::Page> pages_of(std::span<const PartHandle> parts);

// From the first row. Null if that is gone. A paged one has no pages yet.
TreeHandle restore_tree(std::span<const Content> first_row);

// The pages that a store has of a paged document.
class StoredPages final : public xml::PageSource {
 public:
  StoredPages(const xml::Document& document, Gather gather)
      : directory_(document.directory()),
        set_(set_of(document.head().digest)),
        gather_(std::move(gather)) {}

  std::vector<xml::Page> pages(xml::RunId run, std::size_t layers) const override;

 private:
  const xml::RunDirectory& directory_;
  const std::uint32_t set_;
  const Gather gather_;
};

}  // namespace structcache::core
