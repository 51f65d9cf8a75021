#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "xml/parts/outline.hpp"

namespace structcache::xml {

class Tree;
struct Dtd;

// A parsed document. It never changes, so any number of threads may query it at once.
class Document {
 public:
  Document(std::unique_ptr<const Tree> tree, std::unique_ptr<const Dtd> dtd, std::size_t text_bytes,
           std::vector<std::string> repairs);
  ~Document();

  // The heap memory that the document holds.
  std::size_t memory_bytes() const { return memory_bytes_; }

  // The size of its text, inflated and in UTF-8.
  std::size_t text_bytes() const { return text_bytes_; }

  // The kinds of defect that reading it got past, as distinct tokens such as `bare-ampersand`.
  const std::vector<std::string>& repairs() const { return repairs_; }

  // Its nodes.
  const Tree& tree() const { return *tree_; }

  // The declarations of its internal and external DTD; empty where it has neither.
  const Dtd& dtd() const { return *dtd_; }

  // Its element paths and their sizes.
  const Outline& outline() const;

  // Whether it was joined from parts that leave something out.
  bool has_gaps() const;

  // Whether `parent` may have several `child` elements: by the DTD, or else by example.
  bool may_repeat(std::string_view parent, std::string_view child) const;

 private:
  std::unique_ptr<const Tree> tree_;
  std::unique_ptr<const Dtd> dtd_;
  std::size_t text_bytes_;
  std::vector<std::string> repairs_;
  std::size_t memory_bytes_;
};

}  // namespace structcache::xml
