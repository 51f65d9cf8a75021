#include "core/engine/shipment.hpp"

#include <algorithm>

#include "xml/pages/foreign_pages.hpp"
#include "xml/pages/page_file.hpp"

namespace structcache::core {

Shipment Shipment::of_whole(const xml::Document& whole) {
  Shipment shipment;
  xml::write_page_file(whole, [&](std::string_view bytes) { shipment.page_file += bytes; });
  return shipment;
}

std::size_t Shipment::guess_size(const xml::Document& whole) {
  if (whole.is_paged()) return whole.pages()->memory_bytes();
  std::size_t size = 0;
  for (xml::RunId run = 0; run < whole.directory().size(); ++run) {
    for (const auto& column : whole.directory()[run].columns) size += column.weight;
  }
  return size;
}

std::size_t Shipment::size() const {
  auto size = page_file.size();
  for (const auto& layer : row) size += layer.page.size();
  return size;
}

std::optional<Delivery> Delivery::of(Shipment shipment, std::size_t max_bytes) {
  constexpr double least_chance = 1e-9;
  Delivery delivery;
  for (auto& [page, chance] : shipment.row) {
    delivery.row.push_back(std::make_shared<const std::string>(std::move(page)));
    delivery.chances.push_back(std::clamp(chance, least_chance, 1.0));
  }
  delivery.document = delivery.row.empty()
                          ? xml::read_foreign_page_file(std::move(shipment.page_file), max_bytes)
                          : xml::read_foreign_row(delivery.row, max_bytes);
  return delivery.document ? std::optional(std::move(delivery)) : std::nullopt;
}

}  // namespace structcache::core
