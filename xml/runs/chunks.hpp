#pragma once

// A chunk is the content of one column, as pages hold it. That of leaves is their values. That of
// elements has, for each, a zero and then the ordinals of its members' paths, counted from 1.
//
// A layer has, for each chunk that no earlier layer has, its bytes or none, and an end mark.

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "xml/runs/run.hpp"

namespace structcache::xml {

// The chunks of a whole run, by column. They may lie in the run.
class RunChunks {
 public:
  RunChunks(const Run& run, const PathSummary& summary);

  std::string_view operator[](std::size_t column) const;

 private:
  const Run& run_;
  std::vector<std::string> shapes_;
};

// The inverse. An empty chunk is a missing one. Throws DamagedPage.
Run decode_run(const PathSummary& summary, const RunEntry& entry,
               std::span<const std::string_view> chunks);

struct LayeredChunk {
  std::string_view bytes;
  std::size_t layer = 0;
};

void append_layer(std::string& out, std::span<const LayeredChunk> chunks, std::size_t layer);

// Finds `count` chunks in the first so many layers. Throws DamagedPage.
std::vector<std::string_view> split_layers(std::string_view layers, std::size_t count);

}  // namespace structcache::xml
