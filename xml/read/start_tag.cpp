#include "xml/read/start_tag.hpp"

#include <algorithm>
#include <unordered_set>

#include "xml/text/names.hpp"

namespace structcache::xml {
namespace {

// A tag with more is left to Expat, whose memory is capped.
constexpr std::size_t max_attributes_read = 100'000;

// Control characters count, as they are dropped.
bool skip_tag_space(std::string_view& rest) {
  const auto before = rest.size();
  while (!rest.empty() && static_cast<unsigned char>(rest.front()) <= ' ') rest.remove_prefix(1);
  return rest.size() < before;
}

// Takes `="value"` off `rest`, or as much of it as is there.
bool skip_attribute_value(std::string_view& rest, bool& is_cut) {
  skip_tag_space(rest);
  if (!rest.starts_with('=')) return false;
  rest.remove_prefix(1);
  skip_tag_space(rest);
  if (!rest.starts_with('"') && !rest.starts_with('\'')) return false;
  const auto close = rest.find(rest.front(), 1);
  is_cut = close == std::string_view::npos;
  if (is_cut) return false;
  rest.remove_prefix(close + 1);
  return true;
}

// Whether what follows `<name` shows that no tag was meant.
bool is_prose_after_name(std::string_view rest, bool& is_cut) {
  if (rest.empty()) return false;
  const auto sign = rest.substr(std::min(rest.find_first_of("<>="), rest.size()));
  is_cut = is_cut || sign.size() < 2;
  if (sign.starts_with("=\"") || sign.starts_with("='")) return false;
  return !skip_tag_space(rest) || sign.starts_with('<');
}

void mark_repeats(std::vector<StartTag::Attribute>& attributes) {
  constexpr std::size_t few = 16;
  if (attributes.size() > few) {
    std::unordered_set<std::string_view> seen;
    for (auto& attribute : attributes) attribute.is_repeat = !seen.insert(attribute.name).second;
    return;
  }
  for (auto later = attributes.begin(); later != attributes.end(); ++later) {
    later->is_repeat = std::ranges::find(attributes.begin(), later, later->name,
                                         &StartTag::Attribute::name) != later;
  }
}

}  // namespace

void StartTag::read(std::string_view text) {
  attributes.clear();
  is_cut = false;
  name = leading_name(text.substr(1));
  form = name.empty() ? Form::not_a_tag : Form::broken;
  const auto after_name = text.substr(1 + name.size());
  auto rest = after_name;
  while (form == Form::broken && attributes.size() < max_attributes_read) {
    const bool is_spaced = skip_tag_space(rest);
    if (rest.starts_with('>') || rest.starts_with("/>")) {
      form = rest.front() == '>' ? Form::open : Form::empty;
      rest.remove_prefix(form == Form::open ? 1 : 2);
      mark_repeats(attributes);
      break;
    }
    const auto start = rest;
    const auto attribute = leading_name(rest);
    rest.remove_prefix(attribute.size());
    if (attribute.empty() || !skip_attribute_value(rest, is_cut)) {
      if (attributes.empty() && is_prose_after_name(after_name, is_cut)) form = Form::not_a_tag;
      break;
    }
    attributes.push_back({attribute, start.size() - rest.size(), !is_spaced});
  }
  length = text.size() - rest.size();
  if (form != Form::open && form != Form::empty && rest.size() < 2) is_cut = true;
}

}  // namespace structcache::xml
