#include "xml/read/clean_text.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/text/size.hpp"
#include "xml/tree/tree.hpp"

namespace structcache::xml {
namespace {

// Real documents make trees of up to about six times their text. One of empty tags makes 17 times.
constexpr std::size_t tree_to_text_ratio = 8;

// A query's budget counts a step to a node as one unit of work, however long its name is.
constexpr std::size_t max_name_bytes = 4096;

std::string_view checked_name(std::string_view name) {
  if (name.size() > max_name_bytes) {
    throw Error(Fault::document_limit, fmt::format("the document has a name longer than {}",
                                                   describe_size(max_name_bytes)));
  }
  return name;
}

}  // namespace

CleanText::CleanText(const DocumentLimits& limits, std::size_t expected_bytes)
    : limits_(limits),
      max_tree_bytes_(std::clamp(limits.max_bytes, mebibyte, SIZE_MAX / tree_to_text_ratio) *
                      tree_to_text_ratio),
      max_text_bytes_(max_tree_bytes_ / tree_to_text_ratio * 2) {
  text_.reserve(expected_bytes + expected_bytes / 8);
}

void CleanText::start_element(std::string_view name, const char* const* attributes) {
  if (open_.size() >= limits_.max_depth) {
    throw Error(Fault::document_limit,
                fmt::format("the document is more than {} levels deep", limits_.max_depth));
  }
  begin_node(Last::start_tag);
  count(name.size(), Tree::node_bytes);
  has_root_ = true;
  text_ += '<';
  open_.push_back({text_.size(), name.size()});
  text_ += checked_name(name);
  for (; *attributes; attributes += 2) {
    const auto attribute = checked_name(attributes[0]);
    const std::string_view value = attributes[1];
    count(attribute.size() + value.size(), Tree::attribute_bytes);
    text_.append(" ").append(attribute).append("=\"");
    write_escaped(value, attribute_escapes);
    text_ += '"';
  }
}

void CleanText::end_element() {
  if (last_ == Last::start_tag) {
    text_ += "/>";
  } else {
    text_ += "</";
    text_.append(text_, open_.back().offset, open_.back().length) += '>';
  }
  open_.pop_back();
  last_ = Last::other;
}

void CleanText::text(std::string_view characters) {
  count(characters.size(), last_ == Last::text ? 0 : Tree::node_bytes);
  begin_node(Last::text);
  write_escaped(characters, text_escapes);
}

void CleanText::comment(std::string_view characters) {
  begin_node(Last::other);
  count(characters.size(), Tree::node_bytes);
  text_.append("<!--").append(characters).append("-->");
}

void CleanText::processing_instruction(std::string_view target, std::string_view data) {
  begin_node(Last::other);
  count(target.size() + data.size(), Tree::node_bytes);
  text_.append("<?").append(checked_name(target)).append(" ").append(data).append("?>");
}

std::string_view CleanText::open_element() const {
  if (open_.empty()) return {};
  return std::string_view(text_).substr(open_.back().offset, open_.back().length);
}

// A start tag stays unfinished until it is known whether the element is empty.
void CleanText::begin_node(Last kind) {
  if (last_ == Last::start_tag) text_ += '>';
  last_ = kind;
}

// Escaping can make text six times as long, so a long run is checked piece by piece.
void CleanText::write_escaped(std::string_view characters, const Escapes& escapes) {
  while (!characters.empty()) {
    const auto piece = characters.substr(0, mebibyte);
    characters.remove_prefix(piece.size());
    escapes.write(piece, text_);
    if (text_.size() > max_text_bytes_) {
      throw Error(Fault::document_limit,
                  fmt::format("the document is larger than {} with its markup escaped",
                              describe_size(max_text_bytes_)));
    }
  }
}

void CleanText::count(std::size_t content_bytes, std::size_t record_bytes) {
  content_bytes_ += content_bytes;
  record_bytes_ += record_bytes;
  if (content_bytes_ > limits_.max_bytes) {
    throw Error(Fault::document_limit,
                fmt::format("entities or attribute defaults expand the document to more than {}",
                            describe_size(limits_.max_bytes)));
  }
  if (text_.size() + record_bytes_ > max_tree_bytes_) {
    throw Error(Fault::document_limit,
                fmt::format("the document has so many nodes that they would take more than {}",
                            describe_size(max_tree_bytes_)));
  }
}

}  // namespace structcache::xml
