#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>

namespace structcache::xml {

// Leads from an offset in the text that Expat is fed back to one in the document's own.
class OffsetMap {
 public:
  // From here on, the two texts are the same.
  void restart(std::size_t fed, std::size_t original) { changes_ = {{fed, 0, original, 0}}; }

  // In the order of the text.
  void note_change(std::size_t original, std::size_t length, std::size_t fed_length) {
    const auto& last = changes_.back();
    const auto fed = last.fed + last.fed_length + (original - last.original - last.length);
    // Only the middle of one huge token has that many, and its places may be rough.
    constexpr std::size_t max_changes = 1 << 18;
    if (changes_.size() >= max_changes) changes_.pop_back();
    changes_.push_back({fed, fed_length, original, length});
  }

  std::size_t original_of(std::size_t fed) const {
    auto change = std::ranges::upper_bound(changes_, fed, {}, &Change::fed);
    if (change == changes_.begin()) return change->original;
    --change;
    const auto beyond = fed - change->fed;
    if (beyond < change->fed_length) return change->original;
    return change->original + change->length + (beyond - change->fed_length);
  }

  void forget_before(std::size_t fed) {
    while (changes_.size() > 1 && changes_[1].fed <= fed) changes_.pop_front();
  }

 private:
  struct Change {
    std::size_t fed = 0;
    std::size_t fed_length = 0;
    std::size_t original = 0;
    std::size_t length = 0;
  };

  std::deque<Change> changes_{Change()};
};

}  // namespace structcache::xml
