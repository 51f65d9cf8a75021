#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "xml/build/builder.hpp"

namespace structcache::xml {

// The elements that are not closed yet, from the root on.
class OpenElements {
 public:
  std::size_t depth() const { return starts_.size(); }

  // As in `<rss><channel>`.
  std::string_view start_tags() const { return tags_; }

  std::string_view name(std::size_t level) const {
    const auto rest = start_tags().substr(starts_[level] + 1);
    return rest.substr(0, rest.find('>'));
  }

  void push(std::string_view name) {
    starts_.push_back(tags_.size());
    ((tags_ += '<') += name) += '>';
  }

  // Closes all that lie deeper.
  void keep(std::size_t levels) {
    if (levels == depth()) return;
    tags_.erase(starts_[levels]);
    starts_.resize(levels);
  }

 private:
  std::string tags_;
  std::vector<std::size_t> starts_;
};

// The document so far, which two parsers take turns to add to.
class Content {
 public:
  explicit Content(const DocumentLimits& limits) : builder(limits) {}

  // For an attribute that only the DTD gives. Throws Error with Fault::document_limit.
  void add_default(std::string_view name, std::string_view value);

  Builder builder;
  OpenElements open;
  std::size_t text_bytes = 0;  // that have come, whether parsed or not

 private:
  std::size_t default_bytes_ = 0;
};

}  // namespace structcache::xml
