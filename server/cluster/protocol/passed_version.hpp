#pragma once

#include "core/store/key.hpp"
#include "core/store/record.hpp"
#include "server/cluster/protocol/codec.hpp"

namespace structcache::server {

// A version as it goes to another node. It has its age, as the two clocks may differ.
struct PassedVersion {
  static PassedVersion of(core::KeyView key, core::Version version, core::TimePoint now) {
    version.freshness.initial_age = version.freshness.age(now);
    return {std::string(key.text()), core::encode_version(version)};
  }

  // `sent` is no later than when it was made. Nothing if it cannot be read.
  std::optional<core::Version> read(core::VersionId id, core::TimePoint sent) const {
    auto version = core::decode_version(record);
    if (!version || !core::KeyView(key).answer_name().empty()) return std::nullopt;
    version->id = id;
    version->freshness.received = sent;
    return version;
  }

  std::string key;
  std::string record;
};
auto members(Is<PassedVersion> auto& version) {
  return std::tie(version.key, version.record);
}

}  // namespace structcache::server
