#include "xml/inference/child_order.hpp"

#include <algorithm>
#include <numeric>
#include <string>
#include <tuple>
#include <utility>

namespace structcache::xml {
namespace {

// The longest chains of components that lead to one component, and away from it.
struct Standing {
  std::size_t before = 0;
  std::size_t after = 0;

  bool operator==(const Standing&) const = default;
};

std::vector<Standing> standings_of(const Components& components, const Digraph& followers) {
  std::vector<Standing> standings(components.members.size());
  const auto each_successor = [&](std::size_t component, const auto& visit) {
    for (const auto member : components.members[component]) {
      for (const auto follower : followers[member]) {
        const auto successor = components.of_vertex[follower];
        if (successor != component) visit(standings[component], standings[successor]);
      }
    }
  };
  for (std::size_t component = 0; component < standings.size(); ++component) {
    each_successor(component, [](Standing& own, const Standing& next) {
      own.after = std::max(own.after, next.after + 1);
    });
  }
  for (auto component = standings.size(); component-- > 0;) {
    each_successor(component, [](const Standing& own, Standing& next) {
      next.before = std::max(next.before, own.before + 1);
    });
  }
  return standings;
}

// The components in an order that every list of children keeps, starting with the start's own.
// Those of equal standing never occur together, so they are alternatives in one slot. CRX asks for
// equal neighbours in the transitive reduction instead, which cannot be had in linear time.
struct Lineup {
  std::vector<std::vector<std::size_t>> slots;
  std::vector<std::size_t> slot_of_vertex;
};

Lineup lineup_of(const Components& components, const Digraph& followers) {
  const auto standings = standings_of(components, followers);
  std::vector<std::size_t> order(standings.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](std::size_t a, std::size_t b) {
    return std::tie(standings[a].before, standings[b].after, components.members[a].front()) <
           std::tie(standings[b].before, standings[a].after, components.members[b].front());
  });

  Lineup lineup{{}, std::vector<std::size_t>(followers.size())};
  for (const auto component : order) {
    if (lineup.slots.empty() || standings[lineup.slots.back().front()] != standings[component]) {
      lineup.slots.emplace_back();
    }
    lineup.slots.back().push_back(component);
    for (const auto member : components.members[component]) {
      lineup.slot_of_vertex[member] = lineup.slots.size() - 1;
    }
  }
  return lineup;
}

ContentModel particle_named(std::string_view name) {
  return {.kind = ContentModel::Kind::name, .name = std::string(name)};
}

ContentModel group_of(ContentModel::Kind kind, std::vector<ContentModel> parts) {
  if (parts.size() == 1) return std::move(parts.front());
  return {.kind = kind, .parts = std::move(parts)};
}

void make_optional(ContentModel& particle) {
  using enum ContentModel::Occurs;
  particle.occurs = particle.occurs == at_least_once ? any_number : optional;
}

}  // namespace

std::optional<Vertex> ChildOrder::follow(Vertex previous, std::string_view name) {
  // Most children follow the same sibling as last time, which saves looking them up.
  auto& followers = followers_[previous];
  if (followers.empty() || children_[followers.back()].name != name) {
    const auto found = vertices_.find(name);
    if (found == vertices_.end()) return std::nullopt;
    followers.push_back(found->second);
  }
  return followers.back();
}

Vertex ChildOrder::add_child(Vertex previous, std::string_view name) {
  const auto vertex = static_cast<Vertex>(children_.size());
  vertices_.emplace(name, vertex);
  children_.push_back({name});
  followers_.emplace_back();
  followers_[previous].push_back(vertex);
  return vertex;
}

ContentModel ChildOrder::element_content() const {
  const auto components = strong_components(followers_);
  const auto lineup = lineup_of(components, followers_);

  std::vector<std::size_t> furthest_step(lineup.slots.size());
  for (Vertex vertex = 0; vertex < children_.size(); ++vertex) {
    auto& furthest = furthest_step[lineup.slot_of_vertex[vertex]];
    if (children_[vertex].can_be_last) furthest = lineup.slots.size();
    for (const auto follower : followers_[vertex]) {
      furthest = std::max(furthest, lineup.slot_of_vertex[follower]);
    }
  }

  // A slot is optional where some list of children steps over it.
  std::vector<ContentModel> sequence;
  std::size_t reached = 0;
  for (std::size_t slot = 1; slot < lineup.slots.size(); ++slot) {
    std::vector<ContentModel> alternatives;
    for (const auto component : lineup.slots[slot]) {
      alternatives.push_back(particle_for(components.members[component]));
    }
    sequence.push_back(group_of(ContentModel::Kind::choice, std::move(alternatives)));
    reached = std::max(reached, furthest_step[slot - 1]);
    if (reached > slot) make_optional(sequence.back());
  }
  return group_of(ContentModel::Kind::sequence, std::move(sequence));
}

ContentModel ChildOrder::mixed_content() const {
  ContentModel model{ContentModel::Kind::mixed};
  if (has_children()) model.occurs = ContentModel::Occurs::any_number;
  for (Vertex vertex = start + 1; vertex < children_.size(); ++vertex) {
    model.parts.push_back(particle_named(children_[vertex].name));
  }
  return model;
}

// Children that follow each other in a circle may come in any order, and any number of times.
ContentModel ChildOrder::particle_for(const std::vector<Vertex>& component) const {
  std::vector<ContentModel> names;
  names.reserve(component.size());
  for (const auto member : component) names.push_back(particle_named(children_[member].name));
  auto particle = group_of(ContentModel::Kind::choice, std::move(names));
  const auto first = component.front();
  if (component.size() > 1 || std::ranges::count(followers_[first], first) > 0) {
    particle.occurs = ContentModel::Occurs::at_least_once;
  }
  return particle;
}

}  // namespace structcache::xml
