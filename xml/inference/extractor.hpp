#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "xml/document.hpp"
#include "xml/dtd/dtd.hpp"
#include "xml/inference/child_order.hpp"
#include "xml/nodes/node.hpp"

namespace structcache::xml {

// Infers a DTD from documents, in time that is near linear in their size.
class DtdExtractor {
 public:
  struct Scope {
    bool attributes = true;
    // Distinct pairs of a parent's and a child's name. Elements in further pairs are passed over.
    std::size_t max_pairs = SIZE_MAX;
    std::size_t max_nodes = SIZE_MAX;  // of each document; the rest are passed over
  };

  DtdExtractor() = default;
  explicit DtdExtractor(Scope scope) : scope_(scope) {}
  DtdExtractor(const DtdExtractor&) = delete;
  DtdExtractor& operator=(const DtdExtractor&) = delete;

  // Keeps no reference to the document.
  void add(const Document& document);
  // Looks at only a few elements on each path, so the time does not grow with the records.
  void add_examples(const Document& document);

  // Unless the scope was narrowed, every document that was added is valid against this.
  Dtd dtd() const;

 private:
  struct AttributeUse {
    std::size_t count = 0;
    bool has_default = false;
  };

  // What has been seen in all elements of one name.
  struct Sample {
    std::size_t count = 0;
    bool has_content = false;  // even white space or a comment, which EMPTY forbids
    bool has_text = false;     // other than white space
    ChildOrder order;
    std::vector<Sample*> children = {nullptr};  // by their vertex in `order`
    std::map<std::string, AttributeUse, std::less<>> attributes;

    ContentModel content() const;
  };

  // An element whose children are being read.
  struct OpenElement {
    Sample* sample;
    Node next;
    Vertex previous = ChildOrder::start;
  };

  void read_element(Node element, std::size_t max_nodes, bool goes_deep);
  OpenElement open(Node element, Sample& sample) const;
  Sample* note_child(OpenElement& parent, std::string_view name);
  void note_defaults(const Dtd& declared);

  Scope scope_;
  std::size_t pairs_ = 0;
  std::map<std::string, Sample, std::less<>> samples_;
};

// The name of the document's root element.
std::string_view root_name(const Document& document);

}  // namespace structcache::xml
