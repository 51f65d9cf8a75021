#include "core/caching/validation.hpp"

#include "core/http/date.hpp"
#include "core/http/syntax.hpp"

namespace structcache::core {
namespace {

bool is_weak(std::string_view tag) {
  return tag.starts_with("W/");
}

bool match_weakly(std::string_view a, std::string_view b) {
  return a.substr(is_weak(a) ? 2 : 0) == b.substr(is_weak(b) ? 2 : 0);
}

bool match_strongly(std::string_view a, std::string_view b) {
  return a == b && !is_weak(a);
}

// Not `split_list`, since a backslash in an entity tag escapes nothing (RFC 9110 §8.8.3).
std::string_view take_tag(std::string_view& tags) {
  auto end = tags.find_first_of(",\"");
  if (end != std::string_view::npos && tags[end] == '"') {
    end = tags.find(',', tags.find('"', end + 1));
  }
  const auto tag = tags.substr(0, end);
  tags.remove_prefix(std::min(tag.size() + 1, tags.size()));
  return trim(tag);
}

bool names_tag(std::string_view tags, const Fields& response,
               bool (*match)(std::string_view, std::string_view)) {
  const auto own = response.get("ETag");
  while (!tags.empty()) {
    const auto tag = take_tag(tags);
    if (tag == "*" || (own && !tag.empty() && match(tag, *own))) return true;
  }
  return false;
}

// Without Last-Modified, the content is at least as old as its Date (RFC 9111 §4.3.2).
std::optional<TimePoint> latest_change(const Fields& response) {
  return response.has("Last-Modified") ? trusted_last_modified(response)
                                       : date_field(response, "Date");
}

}  // namespace

std::optional<TimePoint> trusted_last_modified(const Fields& response) {
  const auto modified = date_field(response, "Last-Modified");
  if (!modified) return std::nullopt;
  const auto date = date_field(response, "Date");
  return date && *modified <= *date ? modified : std::nullopt;
}

bool has_validator(const Fields& response) {
  return response.has("ETag") || trusted_last_modified(response);
}

bool is_condition(std::string_view name) {
  return is_one_of(name, {"If-Match", "If-None-Match", "If-Modified-Since", "If-Unmodified-Since"});
}

bool is_condition_or_range(std::string_view name) {
  return is_condition(name) || is_one_of(name, {"If-Range", "Range"});
}

void ask_if_modified(Fields& request, const Fields& stored) {
  request.remove_if(is_condition);
  if (const auto tag = stored.get("ETag")) request.add("If-None-Match", *tag);
  if (trusted_last_modified(stored)) request.add("If-Modified-Since", *stored.get("Last-Modified"));
}

bool describes_same_content(const Fields& update, const Fields& stored) {
  const auto new_tag = update.get("ETag");
  const auto old_tag = stored.get("ETag");
  if (new_tag && old_tag) return match_weakly(*new_tag, *old_tag);
  const auto new_date = date_field(update, "Last-Modified");
  const auto old_date = date_field(stored, "Last-Modified");
  return !new_date || !old_date || *new_date == *old_date;
}

Fields merge_update(const Fields& stored, const Fields& update) {
  // These describe the stored bytes, which stay. Some servers also put a default type on each 304,
  // and nginx the strong tag of the bytes that it has not compressed.
  const bool keeps_tag = stored.has("ETag") || stored.has("Content-Encoding");
  const auto is_updated = [keeps_tag](std::string_view name) {
    return !is_one_of(name,
                      {"Content-Length", "Content-Encoding", "Content-Range", "Content-Type"}) &&
           !(keeps_tag && iequals(name, "ETag"));
  };
  Fields merged;
  merged.add_if(stored,
                [&](std::string_view name) { return !is_updated(name) || !update.has(name); });
  merged.add_if(update, is_updated);
  return merged;
}

Precondition evaluate_conditions(const Fields& request, const Fields& response) {
  if (request.has("If-Match")) {
    if (!names_tag(request.joined("If-Match"), response, match_strongly))
      return Precondition::failed;
  } else if (const auto limit = date_field(request, "If-Unmodified-Since")) {
    if (trusted_last_modified(response) > limit) return Precondition::failed;
  }
  if (request.has("If-None-Match")) {
    if (names_tag(request.joined("If-None-Match"), response, match_weakly))
      return Precondition::not_modified;
  } else if (const auto since = date_field(request, "If-Modified-Since")) {
    const auto changed = latest_change(response);
    if (changed && *changed <= *since) return Precondition::not_modified;
  }
  return Precondition::passed;
}

bool range_applies(const Fields& request, const Fields& response) {
  const auto condition = request.get("If-Range");
  if (!condition) return true;
  if (const auto date = parse_date(*condition)) {
    // A date is a strong validator only once its second is over (RFC 9110 §8.8.2.2).
    return date == trusted_last_modified(response) && date < date_field(response, "Date");
  }
  const auto tag = response.get("ETag");
  return tag && match_strongly(*condition, *tag);
}

}  // namespace structcache::core
