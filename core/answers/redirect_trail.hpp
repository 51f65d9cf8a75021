#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/store/version.hpp"

namespace structcache::core {

// The redirects that led to a source. An answer is given under the first URL, so it may be reused
// no longer and no more widely than any of them.
class RedirectTrail {
 public:
  // `version` is null for a redirect that may not be stored.
  void add(const Fields& redirect, const Version* version, TimePoint now);

  bool empty() const { return !time_to_live_; }

  // Narrows an answer's fields, which came from the end of the trail and have `time_to_live` left.
  void restrict(Fields& answer, Duration time_to_live) const;

 private:
  std::optional<Duration> time_to_live_;
  bool is_shareable_ = true;
  std::vector<std::string> vary_;
};

}  // namespace structcache::core
