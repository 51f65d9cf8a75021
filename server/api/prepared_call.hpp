#pragma once

#include <memory>
#include <unordered_map>

#include "core/http/fields.hpp"
#include "core/http/url.hpp"
#include "server/api/call.hpp"

namespace structcache::server {

// A call whose query is parsed, and fits its format.
struct PreparedCall {
  // Throws a Problem.
  static PreparedCall of(const Call& call, const xml::QueryLimits& limits);

  // The call's own, or else the one that `Accept` likes best, or else JSON.
  xml::Format format_for(const core::Fields& request) const;

  std::shared_ptr<const xml::Query> query;
  std::optional<xml::Format> format;
  std::optional<core::Url> source;  // that of its view, if that has one
};

using PreparedHandle = std::shared_ptr<const PreparedCall>;

// The source that `text` names, without dot segments or a fragment. With a `site`, a path will do.
// Throws a Problem.
core::Url source_url(std::string_view text, const std::optional<core::Url>& site);

// Remembers recent calls by how they were written, so that a hit parses nothing. For one thread.
class CallMemo {
 public:
  // Null if it is not known.
  PreparedHandle find(const std::string& text);
  PreparedHandle keep(std::string text, PreparedHandle call);

 private:
  // When `recent_` is full it becomes `older_`, and what was not used in between is forgotten.
  std::unordered_map<std::string, PreparedHandle> recent_;
  std::unordered_map<std::string, PreparedHandle> older_;
  std::size_t recent_bytes_ = 0;
};

}  // namespace structcache::server
