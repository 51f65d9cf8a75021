// The field lines of a request, of its response, and of a later 304, with `~~~` between them.

#include "core/caching/storability.hpp"
#include "core/caching/validation.hpp"
#include "core/caching/variant.hpp"
#include "core/http/date.hpp"
#include "core/http/negotiation.hpp"
#include "core/http/range.hpp"
#include "tests/fuzz/target.hpp"

namespace structcache::fuzz {
namespace {

using namespace std::chrono_literals;

constexpr core::TimePoint arrival = std::chrono::sys_days(2020y / 1 / 1);

core::Fields fields_in(std::string_view lines) {
  core::Fields fields;
  while (!lines.empty()) {
    const auto line = lines.substr(0, lines.find('\n'));
    lines.remove_prefix(std::min(line.size() + 1, lines.size()));
    const auto [name, value] = core::cut(line, ':');
    // The HTTP parser lets no other names through.
    if (!name.empty() && std::ranges::all_of(name, [](char c) { return c > ' ' && c < 0x7f; })) {
      fields.add(name, value);
    }
  }
  return fields;
}

core::Freshness freshness_of(const core::ResponseHead& response) {
  return core::Freshness::of(response, {arrival - 20ms, arrival}, {});
}

bool is_storable(const core::Fields& request, const core::ResponseHead& response) {
  return judge_storability(request, response, freshness_of(response)) ==
         core::Storability::storable;
}

void check_field_value(std::string_view value) {
  if (const auto date = core::parse_date(value)) {
    require(core::parse_date(core::format_date(*date)) == date, "a date survives being written");
  }
  for (const std::uint64_t size : {std::uint64_t{1}, std::uint64_t{1000}, UINT64_MAX}) {
    const auto [kind, offset, length] = core::choose_range(value, size);
    if (kind != core::RangeChoice::Kind::part) continue;
    require(length > 0 && offset < size && length <= size - offset, "a range lies in the content");
  }
  constexpr std::array<std::string_view, 4> offers = {"gzip", "br", "text/plain", "text/xml"};
  if (const auto best = negotiate(value, offers, core::TieBreak::client_order)) {
    require(negotiate(value, std::span(offers).subspan(*best, 1), core::TieBreak::offer_order) == 0,
            "the best offer is acceptable by itself");
  }
}

// A gateway in front of the origin may add its word to whatever the application wrote.
void check_last_word_counts(const core::Fields& request, const core::ResponseHead& response) {
  for (const auto& [name, member] : {core::Field{"Cache-Control", "private"}, {"Vary", "*"}}) {
    auto forbidden = response;
    forbidden.fields.extend(name, member);
    require(!is_storable(request, forbidden), "nothing earlier in a list hides `private` or `*`");
  }
  auto unwilling = request;
  unwilling.extend("Cache-Control", "no-store");
  require(!is_storable(unwilling, response), "nothing earlier in a list hides `no-store`");
}

void check_sharing(const core::Fields& request, const core::ResponseHead& response) {
  const auto shared = core::shareable_fields(response.fields);
  require(!shared.has("Set-Cookie"), "no cookie is shared");
  require_equal(core::shareable_fields(shared).block(), shared.block(), "one filtering is enough");

  const auto variant = core::Variant::of(request, response.fields);
  require(variant.matches(request), "a variant serves the request that chose it");
  require(variant == core::Variant::of(request, shared), "what is stored varies as its source");
  require(variant.matches({}) == (variant.key_for({}) == variant.key_for(request)),
          "requests share a key exactly when they share a variant");

  const core::ResponseHead lowered{response.status,
                                   fields_in(core::to_lower(response.fields.block()))};
  const core::ResponseHead unchanged{response.status, fields_in(response.fields.block())};
  require(is_storable(request, lowered) == is_storable(request, unchanged),
          "letter case does not decide what is stored");
}

void check_ageing(const core::Fields& request, const core::ResponseHead& response) {
  const auto freshness = freshness_of(response);
  const auto wishes = core::RequestDirectives::of(request);
  require(freshness.lifetime >= 0s && freshness.initial_age >= 20ms, "no time runs backwards");
  bool was_usable = true;
  for (const auto wait : {0s, 1s, 60s, 86'400s, 10'000'000'000s}) {
    const auto now = arrival + wait;
    const bool usable = judge_reuse(freshness, wishes, now) == core::Reuse::yes;
    require(was_usable || !usable, "waiting never makes a response usable");
    if (usable && freshness.time_to_live(now) <= 0s) {
      require(wishes.max_stale && !freshness.never_stale, "stale content needs both sides' leave");
    }
    require(!(usable && wishes.no_cache), "`no-cache` gets nothing unchecked");
    was_usable = usable;
  }
}

// RFC 9110 §8.8.3.
bool is_entity_tag(std::string_view tag) {
  if (tag.starts_with("W/")) tag.remove_prefix(2);
  return tag.starts_with('"') && tag.find_first_of("\" \t", 1) == tag.size() - 1 &&
         tag.ends_with('"');
}

void check_validation(core::Fields request, const core::Fields& stored,
                      const core::Fields& update) {
  const auto merged = core::merge_update(stored, update);
  // The order of fields with different names has no meaning (RFC 9110 §5.3).
  const auto again = core::merge_update(merged, update);
  require(again.block().size() == merged.block().size(), "a repeated 304 adds and drops nothing");
  for (const auto& [name, value] : merged) {
    require_equal(again.joined(name), merged.joined(name), "a repeated 304 changes no field");
  }
  require(merged.get("Content-Encoding") == stored.get("Content-Encoding"),
          "a 304 does not relabel the stored bytes");

  const auto tag = stored.get("ETag");
  if (core::evaluate_conditions(request, stored) == core::Precondition::not_modified) {
    require(request.has_any(core::is_condition_or_range), "only a condition gets a 304");
  }
  if (request.has("If-Range") && core::range_applies(request, stored)) {
    require(core::has_validator(stored), "a conditional range needs a validator");
  }
  if (!core::has_validator(stored) || (tag && !is_entity_tag(*tag))) return;
  core::ask_if_modified(request, stored);
  if (tag) request.extend("If-None-Match", "\"another\"");
  require(core::evaluate_conditions(request, stored) == core::Precondition::not_modified,
          "a response meets its own validators");
}

void check_cache_headers(std::string_view input) {
  const auto [request_lines, response_lines, update_lines] = sections<3>(input);
  const auto request = fields_in(request_lines);
  core::ResponseHead response{200, fields_in(response_lines)};
  if (const auto status = core::parse_digits(response.fields.get("Status").value_or(""))) {
    response.status = static_cast<int>(*status % 1000);
  }
  for (const auto& field : request) check_field_value(field.value);
  check_last_word_counts(request, response);
  check_sharing(request, response);
  check_ageing(request, response);
  check_validation(request, response.fields, fields_in(update_lines));
}

const Target cache_headers("cache_headers", check_cache_headers);

}  // namespace
}  // namespace structcache::fuzz
