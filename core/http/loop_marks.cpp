#include "core/http/loop_marks.hpp"

#include <optional>

namespace structcache::core {
namespace {

std::optional<LoopMark> mark_of(std::string_view name, std::string_view id) {
  const auto is_plain = [](char c) { return c > ' ' && c <= '~' && c != '"'; };
  if (name.empty() || !std::ranges::all_of(name, is_plain) || id.size() != LoopMark::id_digits ||
      id.find_first_not_of("0123456789abcdef") != std::string_view::npos) {
    return std::nullopt;
  }
  return LoopMark{std::string(name), std::string(id)};
}

void add_marks_of_via(const Fields& request, Fields& onward) {
  for (const auto member : request.list("Via")) {
    const auto [name, comment] = cut(cut(member, ' ').second, '(');
    if (const auto mark = mark_of(name, cut(comment, ')').first))
      onward.extend("CDN-Loop", mark->cdn_loop_member());
  }
}

}  // namespace

bool LoopMark::is_in(const Fields& request) const {
  return (request.has("Via") && request.joined("Via").find(id) != std::string::npos) ||
         (request.has("CDN-Loop") && request.joined("CDN-Loop").find(id) != std::string::npos);
}

std::string loop_marks_in(const Fields& request) {
  Fields marks;
  for (const auto member : request.list("CDN-Loop")) {
    const auto [name, parameter] = cut(member, ';');
    if (const auto mark = mark_of(name, cut(parameter, '=').second))
      marks.extend("CDN-Loop", mark->cdn_loop_member());
  }
  add_marks_of_via(request, marks);
  return marks.joined("CDN-Loop");
}

Fields without_via(const Fields& request) {
  auto onward = request;
  onward.remove("Via");
  add_marks_of_via(request, onward);
  return onward;
}

}  // namespace structcache::core
