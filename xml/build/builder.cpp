#include "xml/build/builder.hpp"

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

Builder::Builder(const DocumentLimits& limits)
    : limits_(limits),
      max_tree_bytes_(std::clamp(limits.max_bytes, mebibyte, SIZE_MAX / tree_to_text_ratio) *
                      tree_to_text_ratio),
      max_text_bytes_(max_tree_bytes_ / tree_to_text_ratio * 2) {}

void Builder::start_element(std::string_view name) {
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
}

void Builder::attribute(std::string_view name, std::string_view value) {
  count(checked_name(name).size() + value.size(), Tree::attribute_bytes);
  text_.append(" ").append(name).append("=\"");
  write_escaped(value, attribute_escapes);
  text_ += '"';
}

std::shared_ptr<const Document> Builder::finish(Dtd dtd, std::size_t text_bytes,
                                                std::vector<std::string> repairs) {
  auto tree = std::make_unique<const Tree>(std::move(text_), dtd);
  return std::make_shared<const Document>(
      std::move(tree), std::make_unique<const Dtd>(std::move(dtd)), text_bytes, std::move(repairs));
}

void Builder::end_element() {
  if (last_ == Last::start_tag) {
    text_ += "/>";
  } else {
    text_ += "</";
    text_.append(text_, open_.back().offset, open_.back().length) += '>';
  }
  open_.pop_back();
  last_ = Last::other;
}

void Builder::text(std::string_view characters) {
  count(characters.size(), last_ == Last::text ? 0 : Tree::node_bytes);
  begin_node(Last::text);
  write_escaped(characters, text_escapes);
}

void Builder::comment(std::string_view characters) {
  begin_node(Last::other);
  count(characters.size(), Tree::node_bytes);
  text_.append("<!--").append(characters).append("-->");
}

void Builder::processing_instruction(std::string_view target, std::string_view data) {
  begin_node(Last::other);
  count(target.size() + data.size(), Tree::node_bytes);
  text_.append("<?").append(checked_name(target)).append(" ").append(data).append("?>");
}

std::string_view Builder::open_element() const {
  if (open_.empty()) return {};
  return std::string_view(text_).substr(open_.back().offset, open_.back().length);
}

// A start tag stays unfinished until it is known whether the element is empty.
void Builder::begin_node(Last kind) {
  if (last_ == Last::start_tag) text_ += '>';
  last_ = kind;
}

// Escaping can make text six times as long, so a long run is checked piece by piece.
void Builder::write_escaped(std::string_view characters, const Escapes& escapes) {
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

void Builder::count(std::size_t content_bytes, std::size_t record_bytes) {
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
