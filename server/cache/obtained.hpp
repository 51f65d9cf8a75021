#pragma once

#include <array>
#include <span>

#include "core/store/store.hpp"
#include "server/http/body_stream.hpp"
#include "server/report/outcome.hpp"

namespace structcache::server {

// What a request can make use of.
struct Need {
  static constexpr std::array<std::string_view, 1> only_body = {core::body_name};

  std::span<const std::string_view> pieces = only_body;  // best first
  bool whole_document = false;  // collect a successful response even if it cannot be stored
  bool body_is_filler = false;  // the engine keeps what matters of it
};

// A response from the store or from the origin.
struct Obtained {
  core::ResponseHead head;      // as this client may see it
  core::VersionHandle version;  // null unless what is made from it may be stored
  core::Piece piece;
  std::shared_ptr<BodyStream> stream;  // instead of the piece's content
  bool origin_saw_conditions = false;  // so the client's conditions and range are dealt with
};

// The stored response as it stands at `now`, noted in `outcome`.
Obtained from_store(core::Held held, core::TimePoint now, Outcome& outcome);

}  // namespace structcache::server
