#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "xml/dtd/dtd.hpp"
#include "xml/runs/wire.hpp"
#include "xml/summary/run_directory.hpp"

namespace structcache::xml {

// All that is known of a document without its runs.
struct Head {
  std::size_t memory_bytes() const;

  PathSummary summary;
  RunDirectory directory;
  std::size_t text_bytes = 0;
  std::vector<std::string> repairs;
  Dtd dtd;                   // only its URLs are stored: the summary has what answers need
  std::uint64_t digest = 0;  // of the pages, where each run has its own
};

// How a document's chunks are dealt out among pages. Stored pages have these numbers.
enum class Layout : std::uint8_t {
  by_demand,  // one row of layers, the most wanted first, with the head at its start
  by_run,     // the head alone, and then a row of layers for each run
};

void append_head(std::string& out, const Head& head, Layout layout, std::uint64_t digest = 0);

// A head without its directory, which is yet to be made of `runs`.
struct StoredHead {
  Layout layout = Layout::by_demand;
  Head head;
  std::vector<RunEntry> runs;
};

// Throws DamagedPage.
StoredHead read_head(WireReader& in);

}  // namespace structcache::xml
