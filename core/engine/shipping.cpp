#include "core/engine/shipping.hpp"

#include "core/engine/dictionaries.hpp"
#include "core/engine/parts.hpp"
#include "xml/pages/by_run.hpp"

namespace structcache::core {
namespace {

constexpr int level_of_shipments = 3;

Gather peeker(Store& store, const Subject& subject) {
  return [&](std::span<const std::string_view> names) {
    return store.peek(subject.key, subject.version->id, names);
  };
}

bool is_kept_by_run(const Gather& peek) {
  const auto name = part_name(0, 0);
  return !peek(std::array<std::string_view, 1>{name}).empty();
}

}  // namespace

Holding holding_in(Store& store, const Subject& subject) {
  const auto peek = peeker(store, subject);
  const auto row = parts_of_one_set(peek(first_row_names));
  if (!row.empty() && is_kept_by_run(peek)) return Holding::by_run(*subject.version);
  Holding holding;
  for (const auto& part : row) {
    holding.bytes += part->page->size();
    holding.chance += part->chance;
  }
  return holding;
}

Shipment ship_from(Store& store, const Subject& subject) {
  const auto peek = peeker(store, subject);
  const auto first_row = peek(first_row_names);
  if (first_row.empty()) return {};
  if (is_kept_by_run(peek)) {
    const auto head = restore_tree(first_row);
    const auto pages =
        xml::RunPages::copy_of(head->with_pages(std::make_shared<const StoredPages>(*head, peek)));
    return pages ? Shipment::of_whole(head->with_pages(pages)) : Shipment();
  }
  const auto parts = parts_of_one_set(first_row);
  auto pages = pages_of(parts);
  if (const auto& dictionary = parts.front()->dictionary) {
    xml::PageWriter writer(level_of_shipments);
    pages = xml::recompress_row(pages, text_of_dictionary(dictionary), writer);
  }
  Shipment shipment;
  for (const auto& page : pages)
    shipment.row.push_back({*page, parts[shipment.row.size()]->chance});
  return shipment;
}

}  // namespace structcache::core
