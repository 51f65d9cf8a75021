#pragma once

// Whether a response may be stored, and where its body can be held while it arrives.

#include "server/fetch/context.hpp"

namespace structcache::server {

// The version that other clients may be given, or null if the response is for this one only.
// `head` stands for the response's own, as for a 206 or a 304.
std::shared_ptr<core::Version> storable_version(const FetchContext& context, const Request& request,
                                                const core::ResponseHead& head,
                                                const UpstreamResponse& response);

// The memory that a download may use.
struct Allotment {
  MemoryBudget::Charge reservation;
  MemoryBudget::Urgency urgency = MemoryBudget::Urgency::optional;  // of what it takes beyond that
  std::uint64_t max_held = UINT64_MAX;  // a longer body goes on through a window
};

struct Room {
  std::shared_ptr<Body> body;
  Allotment allotment;
};

struct ComingBody {
  core::KeyView key;
  const core::Version* version = nullptr;  // null if it is not to be stored
  std::optional<std::uint64_t> length;
  std::uint64_t coming_bytes = 0;  // of that length
  bool is_document = false;
  bool may_use_disk = true;
  bool is_gift = false;  // see KeepAdvice
};

// Nothing if the content must pass through unstored.
std::optional<Room> find_room(const FetchContext& context, const ComingBody& coming);

// The same for more blocks of a body, which may have to move to the disk for them.
std::optional<Allotment> find_more_room(const FetchContext& context, Body& body,
                                        std::uint64_t bytes);

}  // namespace structcache::server
