#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "xml/document.hpp"
#include "xml/dtd/dtd.hpp"
#include "xml/limits.hpp"
#include "xml/text/escape.hpp"

namespace structcache::xml {

// Writes a parser's events as the text that a Tree loads, and holds them to the document limits.
// Entities and CDATA sections become plain text there, which merges it with its neighbours.
class Builder {
 public:
  explicit Builder(const DocumentLimits& limits);

  void start_element(std::string_view name);
  void attribute(std::string_view name, std::string_view value);
  void end_element();
  void text(std::string_view characters);
  void comment(std::string_view characters);
  void processing_instruction(std::string_view target, std::string_view data);

  // The name of the innermost element that is not closed yet; empty outside the root.
  std::string_view open_element() const;
  bool root_is_closed() const { return has_root_ && open_.empty(); }

  std::size_t memory_bytes() const { return text_.size(); }

  std::shared_ptr<const Document> finish(Dtd dtd, std::size_t text_bytes,
                                         std::vector<std::string> repairs);

 private:
  enum class Last { start_tag, text, other };
  struct Span {
    std::size_t offset;
    std::size_t length;
  };

  void begin_node(Last kind);
  void write_escaped(std::string_view characters, const Escapes& escapes);
  void count(std::size_t content_bytes, std::size_t record_bytes);

  DocumentLimits limits_;
  std::size_t max_tree_bytes_;
  std::size_t max_text_bytes_;
  std::string text_;
  std::vector<Span> open_;  // the names of the open elements, in `text_`
  Last last_ = Last::other;
  bool has_root_ = false;
  std::size_t content_bytes_ = 0;
  std::size_t record_bytes_ = 0;
};

}  // namespace structcache::xml
