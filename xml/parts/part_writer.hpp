#pragma once

#include <span>
#include <string>
#include <vector>

#include "xml/document.hpp"
#include "xml/parts/cut.hpp"
#include "xml/parts/marks.hpp"
#include "xml/tree/node.hpp"
#include "xml/tree/places.hpp"

namespace structcache::xml {

// Writes nodes of a whole document into parts. They must come in document order.
class PartWriter {
 public:
  // Without a plan, everything goes into the first part.
  PartWriter(const Document& document, std::span<const PathPlan> plan, PartNumber count);

  void write_subtree(Node top);

  // An element with only the attributes that its descendants inherit, and no record of the rest.
  void open_bare(Node element);
  void close_bare();

  std::vector<std::string> take();

 private:
  bool enter(Node node);
  bool enter_element(Node element);
  void leave();
  void write_name(Node element, Place place);
  void write_attributes(Node element, PartNumber part);
  void write_id_attributes();

  PartNumber part_for(ByRank<PartNumber> PathPlan::* aspect, Place place) const;
  void refer_to(Mark mark, PartNumber part);
  std::string& current() { return parts_[open_.back()]; }

  const Document& document_;
  std::span<const PathPlan> plan_;
  std::vector<std::string> parts_;
  std::vector<PartNumber> open_{0};        // where the children of each open node go
  std::vector<PartNumber> complete_in_;    // by path, the part with the last element of its name
  std::vector<PartNumber> introduced_in_;  // by path, the first part that has its marks
  bool leaves_gaps_ = false;
};

}  // namespace structcache::xml
