#pragma once

#include <cstddef>
#include <vector>

#include "xml/compression/page.hpp"
#include "xml/summary/run_directory.hpp"

namespace structcache::xml {

// Where the pages of a document's runs lie. Safe to use from any thread.
class PageSource {
 public:
  virtual ~PageSource() = default;

  // The first `layers` pages of a run, or as many of them as are still there.
  virtual std::vector<Page> pages(RunId run, std::size_t layers) const = 0;

  // Whether it holds every page itself.
  virtual bool is_whole() const { return false; }
  virtual std::size_t memory_bytes() const { return 0; }
};

}  // namespace structcache::xml
