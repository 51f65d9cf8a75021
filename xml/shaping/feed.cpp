#include "xml/shaping/feed.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "xml/nodes/node_facts.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/timestamp.hpp"

namespace structcache::xml {
namespace {

// When it was published counts before when it was changed.
constexpr auto date_names = std::to_array<std::string_view>(
    {"pubDate", "published", "issued", "date", "updated", "modified", "created"});

struct FeedItem {
  Node element;
  Node before;  // its previous sibling
  double time;
};

double time_of_item(Node item, Budget& budget) {
  std::array<Node, date_names.size()> dates;
  for (auto child = item.first_child(); child; child = child.next_sibling()) {
    budget.spend();
    if (!child.is_element()) continue;
    const auto* name = std::ranges::find(date_names, local_name(child));
    if (name == date_names.end()) continue;
    if (auto& date = dates.at(name - date_names.begin()); !date) date = child;
  }
  Scratch scratch(&budget);
  for (const auto date : dates) {
    const double time = parse_timestamp(string_value(date, scratch, budget));
    if (!std::isnan(time)) return time;
  }
  return -std::numeric_limits<double>::infinity();
}

// RSS has its items in `channel`, RDF beside it, and Atom has no such element.
void collect_items(Node parent, const NodeSet& dropped, std::pmr::vector<FeedItem>& items,
                   Budget& budget) {
  const bool is_atom = local_name(parent) == "feed";
  const bool is_top = parent.parent().kind() == NodeKind::document;
  Node before;
  for (auto child = parent.first_child(); child; before = child, child = child.next_sibling()) {
    budget.spend();
    if (!child.is_element() || std::ranges::binary_search(dropped, child)) continue;
    const auto name = local_name(child);
    if (name == (is_atom ? "entry" : "item")) {
      items.push_back({child, before, time_of_item(child, budget)});
    } else if (name == "channel" && is_top && !is_atom) {
      collect_items(child, dropped, items, budget);
    }
  }
}

}  // namespace

bool is_feed(Node top) {
  const auto name = local_name(top);
  return name == "rss" || name == "RDF" || name == "feed";
}

NodeSet older_items(Node top, std::size_t count, const NodeSet& dropped, Budget& budget) {
  std::pmr::vector<FeedItem> items(&budget);
  collect_items(top, dropped, items, budget);
  NodeSet older(&budget);
  if (items.size() <= count) return older;

  const auto kept = static_cast<std::ptrdiff_t>(count);
  std::ranges::nth_element(items, items.begin() + kept, [](const auto& a, const auto& b) {
    return a.time == b.time ? a.element < b.element : a.time > b.time;
  });
  items.erase(items.begin(), items.begin() + kept);
  std::ranges::sort(items, {}, &FeedItem::element);
  for (const auto& item : items) {
    budget.spend();
    if (item.before.is_text() && trim_space(item.before.value()).empty())
      older.push_back(item.before);
    older.push_back(item.element);
  }
  return older;
}

}  // namespace structcache::xml
