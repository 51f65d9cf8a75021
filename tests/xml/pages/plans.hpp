#pragma once

// Short ways to cut documents into runs and pages in a test.

#include <array>
#include <chrono>
#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "xml/answer.hpp"
#include "xml/build/builder.hpp"
#include "xml/pages/by_demand.hpp"

namespace structcache::xml {

inline constexpr std::array all_formats = {Format::xml, Format::json, Format::text};
inline constexpr QueryLimits ample{.max_length = 1 << 20, .max_time = std::chrono::minutes(1)};

// As in `/a/b`, `/a/@k` and `/a/text()`; empty for the document node.
std::string spell_path(const PathSummary& summary, PathId id);

// The same document in runs of about so many bytes, decoded or else paged.
DocumentHandle in_runs(const Document& whole, std::size_t bytes);
DocumentHandle in_paged_runs(const Document& whole, std::size_t bytes);

// The first layer takes all but the paths listed.
LayerPlan plan_without(const PathSummary& summary, const std::set<std::string>& paths);

// Keeps what a read set implies, and leaves out all else.
LayerPlan plan_for(const PathSummary& summary, const ReadSet& read_set);

std::vector<Page> pages_of(const Document& whole, const LayerPlan& plan, std::size_t count,
                           int level = 1);

// What is left of a document when only the first layer of a plan is kept.
DocumentHandle remainder_of(const Document& whole, const LayerPlan& plan);

std::string page_file_of(const Document& whole);
// Adds the bytes that are read to `bytes_read`. Both must outlive the document.
DocumentHandle open_bytes(const std::string& file, std::size_t& bytes_read);

std::optional<std::string> try_query(const Document& document, const Query& query, Format format,
                                     const QueryLimits& limits = ample);

}  // namespace structcache::xml
