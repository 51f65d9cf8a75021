#include "core/caching/partial.hpp"

#include "core/caching/validation.hpp"
#include "core/http/date.hpp"

namespace structcache::core {

std::optional<std::string_view> strong_validator(const Fields& response) {
  if (const auto tag = response.get("ETag"))
    return tag->starts_with('"') && response.count("ETag") == 1 ? tag : std::nullopt;
  const auto modified = trusted_last_modified(response);
  if (!modified || date_field(response, "Date") < *modified + std::chrono::minutes(1))
    return std::nullopt;
  return response.get("Last-Modified");
}

bool is_same_representation(const Fields& a, const Fields& b) {
  const auto validator = strong_validator(a);
  return validator && validator == strong_validator(b) &&
         a.joined("Content-Encoding") == b.joined("Content-Encoding");
}

ResponseHead head_of_whole(const ResponseHead& part) {
  ResponseHead whole;
  whole.fields.add_if(part.fields, [](std::string_view name) {
    return !iequals(name, "Content-Range") && !is_content_digest(name);
  });
  return whole;
}

}  // namespace structcache::core
