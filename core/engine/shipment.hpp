#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/engine/contents.hpp"

namespace structcache::core {

// A document's pages, on their way from one node of a cluster to another.
struct Shipment {
  struct Layer {
    std::string page;   // without a dictionary
    double chance = 0;  // that a query needs it
  };

  static Shipment of_whole(const xml::Document& whole);
  // Near the size of that, without making it.
  static std::size_t guess_size(const xml::Document& whole);

  bool empty() const { return page_file.empty() && row.empty(); }
  std::size_t size() const;

  // One of these two. The receiver cuts a whole document by its own demand.
  std::string page_file;
  std::vector<Layer> row;
};

// A shipment that has proved sound.
struct Delivery {
  // Safe on any bytes. Nothing if a page is damaged, or takes more than `max_bytes` to decode.
  static std::optional<Delivery> of(Shipment shipment, std::size_t max_bytes);

  TreeHandle document;
  // Empty if it came whole.
  std::vector<xml::Page> row;
  std::vector<double> chances;
};

}  // namespace structcache::core
