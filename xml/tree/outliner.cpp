#include "xml/tree/outliner.hpp"

#include <algorithm>
#include <bit>
#include <string>

#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

// FNV-1a, which gives the same keys in every process.
constexpr std::uint64_t first_key = 0xcbf29ce484222325;

std::uint64_t extend_key(std::uint64_t key, std::string_view name) {
  constexpr std::uint64_t prime = 0x100000001b3;
  for (const char c : name) key = (key ^ static_cast<unsigned char>(c)) * prime;
  return (key ^ '/') * prime;
}

std::uint64_t key_of_kind(Node document) {
  auto root = document.first_child();
  while (root && !root.is_element()) root = root.next_sibling();
  const auto prefix = prefix_of(root.name());
  const auto binding = prefix.empty() ? "xmlns" : "xmlns:" + std::string(prefix);
  return extend_key(extend_key(first_key, root.attribute(binding.c_str()).value()), root.name());
}

Rank rank_after(std::size_t siblings) {
  return static_cast<Rank>(std::min<std::size_t>(std::bit_width(siblings), last_rank));
}

void add_saturating(std::uint32_t& total, std::size_t bytes) {
  total = static_cast<std::uint32_t>(std::min<std::size_t>(total + bytes, UINT32_MAX));
}

}  // namespace

Outliner::Outliner(Node document) {
  outline_.paths.push_back({.key = key_of_kind(document)});
}

Place Outliner::enter(std::string_view name) {
  const auto parent = open_.back();
  const auto path = follow({parent.trail, name});
  auto& trail = trails_[path];
  trail.siblings = trail.last_parent == parent.serial ? trail.siblings + 1 : 0;
  trail.last_parent = parent.serial;
  trail.repeats = trail.repeats || trail.siblings > 0;

  auto place = parent.place;
  if (path < Outline::max_paths) {
    place.path = static_cast<std::uint16_t>(path);
    const auto rank = std::max<Rank>(place.rank, rank_after(trail.siblings));
    place.rank = rank & 0xf;
    outline_.paths[path].highest_rank = std::max(outline_.paths[path].highest_rank, rank);
  } else {
    place.is_plain_content = true;
  }
  open_.push_back({path, ++serial_, place});
  return place;
}

// Documents repeat themselves, so what followed last time mostly saves the look-up.
PathId Outliner::follow(const Edge& edge) {
  if (const auto guess = trails_[latest_].followed_by; trails_[guess].edge == edge) {
    return latest_ = guess;
  }
  const auto [entry, is_new] = trail_of_.try_emplace(edge, static_cast<PathId>(trails_.size()));
  if (is_new) {
    trails_.push_back({edge});
    const auto& [parent, name] = edge;
    auto& paths = outline_.paths;
    if (paths.size() < Outline::max_paths) {
      paths.push_back({parent, std::string(name), extend_key(paths[parent].key, name)});
    } else {
      outline_.has_further_paths = true;
    }
  }
  trails_[latest_].followed_by = entry->second;
  return latest_ = entry->second;
}

void Outliner::count_tag(std::size_t bytes) {
  count_children_of(open_[open_.size() - 2].place, bytes);
}

void Outliner::count_attributes(std::size_t bytes) {
  const auto place = open_.back().place;
  auto& path = outline_.paths[place.path];
  auto& totals = place.is_plain_content ? path.children_bytes : path.attribute_bytes;
  add_saturating(totals[place.rank], bytes);
}

void Outliner::count_children(std::size_t bytes) {
  count_children_of(open_.back().place, bytes);
}

void Outliner::count_children_of(Place parent, std::size_t bytes) {
  add_saturating(outline_.paths[parent.path].children_bytes[parent.rank], bytes);
}

std::vector<NamePair> Outliner::repeats() const {
  std::vector<NamePair> pairs;
  for (const auto& trail : trails_) {
    const auto& [parent, name] = trail.edge;
    if (trail.repeats) pairs.emplace_back(trails_[parent].edge.second, name);
  }
  return pairs;
}

Outline Outliner::take() {
  outline_.paths.shrink_to_fit();
  return std::move(outline_);
}

std::size_t Outliner::EdgeHash::operator()(const Edge& edge) const {
  return std::hash<std::string_view>()(edge.second) + edge.first;
}

}  // namespace structcache::xml
