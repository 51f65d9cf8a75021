#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

#include "config/values/address.hpp"

namespace structcache::server {

struct AccessRecord {
  config::Address client;
  std::string_view method;
  std::string_view target;
  std::string_view xpath;  // from the header
  int status = 0;
  std::uint64_t bytes = 0;
  std::string_view cache;  // `Outcome::word`
  std::chrono::microseconds time{};
  std::string_view error;
  std::string_view content_type;
  std::string_view peer;  // the cluster node or parent proxy that was asked, if any
  bool was_cut = false;   // the reply did not reach its end
  int forward_status = 0;
  std::string_view key_name;
};

// The members of a JSON object, without its braces.
std::string json_members(const AccessRecord& record);

// A line in Squid's native format, from its second field on.
std::string squid_fields(const AccessRecord& record);

// The target with any user name and password in it replaced by `***`.
std::string without_credentials(std::string_view target);

}  // namespace structcache::server
