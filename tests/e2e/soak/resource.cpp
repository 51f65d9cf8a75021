#include "tests/e2e/soak/resource.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

namespace structcache::e2e::soak {
namespace {

constexpr std::size_t least_items = 20;

std::string filler_of(std::size_t version) {
  std::string filler(1000, static_cast<char>('a' + version % 26));
  return filler;
}

}  // namespace

std::string Resource::folder() const {
  return fmt::format("/{}/", number_ / per_folder);
}

std::string Resource::path() const {
  return folder() + std::to_string(number_);
}

std::size_t Resource::number_in(const std::string& path) {
  return std::stoul(path.substr(path.rfind('/') + 1));
}

Resource::Lifetime Resource::lifetime() const {
  using enum Lifetime;
  constexpr std::array mix = {hour, second, hour, revalidated, hour, hour, not_stored};
  return mix.at(number_ % mix.size());
}

std::string Resource::cache_control() const {
  constexpr std::array words = {"max-age=3600", "max-age=1, must-revalidate", "no-cache",
                                "no-store"};
  return words.at(static_cast<std::size_t>(lifetime()));
}

std::string Resource::tag(std::size_t version) const {
  return fmt::format("\"{}-{}\"", version, number_);
}

std::string Resource::stamp(std::size_t version, std::size_t place) const {
  return fmt::format("{}-{}-{}", version, number_, place);
}

std::string Resource::content(std::size_t version) const {
  // From 1 KiB to 1 MiB, with the small sizes most common.
  constexpr std::array<std::size_t, 11> kibibytes = {1, 4, 30, 1, 100, 2, 16, 4, 1024, 8, 250};
  const auto size = kibibytes.at(number_ % kibibytes.size());
  const auto filler = filler_of(version);
  std::string text;
  if (!is_document()) {
    for (std::size_t i = 0; i < size + version % 2; ++i) text += stamp(version, i) + filler;
    return text;
  }
  for (std::size_t i = 1; i <= least_items + size / 4 + version % 2; ++i) {
    text += fmt::format("<item n='{}'><title>{}</title><body>{}</body></item>", i,
                        stamp(version, i), filler);
  }
  return fmt::format("<feed stamp='{}'>{}</feed>", stamp(version, 0), text);
}

Question Resource::question(std::size_t choice, std::size_t version) const {
  const auto item = 1 + choice / 5 % least_items;
  const auto title = stamp(version, item);
  switch (choice % 5) {
    case 0:
      return {"/feed/@stamp", stamp(version, 0) + '\n'};
    case 1:
      return {fmt::format("/feed/item[{}]/title", item), title + '\n'};
    case 2:
      return {fmt::format("/feed/item[{}]", item), title + filler_of(version) + '\n'};
    case 3:
      return {fmt::format("//item[@n={}]/title", item), title + '\n'};
    default:
      // These come from far apart, so they show parts of two versions that were joined.
      return {fmt::format("concat(//item[{}]/title, ' ', /feed/@stamp)", item),
              title + ' ' + stamp(version, 0) + '\n'};
  }
}

std::size_t Resource::version() const {
  const std::scoped_lock lock(mutex_);
  return changes_.size();
}

void Resource::change() {
  const std::scoped_lock lock(mutex_);
  changes_.push_back(Clock::now());
}

void Resource::note_purge(std::size_t version) {
  const std::scoped_lock lock(mutex_);
  purged_below_ = std::max(purged_below_, version);
}

std::size_t Resource::oldest_allowed() const {
  const std::scoped_lock lock(mutex_);
  if (lifetime() == Lifetime::hour) return purged_below_;
  if (lifetime() != Lifetime::second) return changes_.size();
  // Half a second more allows for the daemon's clock, which is another one.
  const auto limit = Clock::now() - std::chrono::milliseconds(1500);
  const auto expired = std::ranges::lower_bound(changes_, limit) - changes_.begin();
  return std::max(purged_below_, static_cast<std::size_t>(expired));
}

}  // namespace structcache::e2e::soak
