#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <vector>

#include "xml/document.hpp"
#include "xml/nodes/budget.hpp"
#include "xml/summary/read_set.hpp"

namespace structcache::xml {

// Ends the evaluation of a query that needs something missing.
class GapReached : public std::exception {};

class Reading;

// One run, as one query reads it.
struct RunSlot {
  // It may be dropped when another is loaded.
  const Run& run() { return loaded ? *loaded : load(1); }
  const Run& load(std::size_t layers);

  // Keeps the run alive while others are loaded.
  RunHandle pin() {
    run();
    return held;
  }

  // For the read set.
  void note_own(PathId path) const { reach[path] |= rank_bit; }
  void note_subtree(PathId path) const { reach[path] |= static_cast<std::uint16_t>(rank_bit << 8); }

  const Run* loaded = nullptr;
  Reading* reading = nullptr;
  std::uint16_t* reach = nullptr;
  RunId id = 0;
  std::uint16_t rank_bit = 0;
  bool was_loaded = false;
  RunHandle held;  // if the document is paged
};

// A document as one query reads it. It loads a run when that is first read, holds only so many at a
// time, and notes what is read. Loading throws GapReached, or WouldTakeLong.
class Reading {
 public:
  Reading(const Document& its_document, Budget& its_budget);
  Reading(const Reading&) = delete;
  Reading& operator=(const Reading&) = delete;

  RunSlot& slot(RunId run) { return slots_[run]; }

  // Runs that are decoded from now on get so many layers at once, and not one after the other.
  void expect_layers(std::size_t layers) { usual_layers_ = std::max(usual_layers_, layers); }

  ReadSet read_set() const;

  const Document& document;
  const PathSummary& summary;
  const RunDirectory& directory;
  Budget& budget;
  // Whether a node's value may vanish with the next move.
  const bool drops_runs;

 private:
  friend RunSlot;

  const Run& load(RunSlot& slot, std::size_t layers);
  void release(RunSlot& slot);

  std::vector<RunSlot> slots_;
  std::vector<std::uint16_t> reach_;  // by path: a bit for each rank of `own`, then of `subtree`
  std::vector<RunId> load_order_;
  std::size_t dropped_ = 0;  // of those
  std::size_t held_bytes_ = 0;
  std::size_t usual_layers_ = 1;
};

inline const Run& RunSlot::load(std::size_t layers) {
  return reading->load(*this, layers);
}

}  // namespace structcache::xml
