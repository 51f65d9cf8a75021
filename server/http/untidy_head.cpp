#include "server/http/untidy_head.hpp"

#include <vector>

#include "core/http/syntax.hpp"

namespace structcache::server {
namespace {

bool is_field_name(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) {
    return c > ' ' && c <= '~' &&
           std::string_view(R"("(),/:;<=>?@[\]{})").find(c) == std::string_view::npos;
  });
}

bool is_field_value(std::string_view text) {
  return std::ranges::none_of(
      text, [](unsigned char c) { return (c < ' ' && c != '\t') || c == '\x7F'; });
}

std::string_view take_head_line(std::string_view& text) {
  const auto line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line.substr(0, line.find_last_not_of('\r') + 1);
}

// A line that starts with a blank continues the one before (RFC 9112 §5.2).
std::vector<std::string> unfolded_lines(std::string_view text) {
  std::vector<std::string> lines;
  while (!text.empty()) {
    const auto line = take_head_line(text);
    if (line.empty()) continue;
    if (!lines.empty() && (line.front() == ' ' || line.front() == '\t')) {
      lines.back().append(" ").append(core::trim(line));
    } else {
      lines.emplace_back(line);
    }
  }
  return lines;
}

// Whether some reader could take a broken line, or what follows a bare CR in it, for this field.
bool could_be_field(std::string_view line, std::string_view name) {
  for (auto rest = line; !rest.empty();) {
    const auto [part, after] = core::cut(rest, '\r');
    std::string visible(core::cut(part, ':').first);
    std::erase_if(visible, [](unsigned char c) { return c <= ' ' || c > '~'; });
    const auto first_word = part.substr(0, part.find_first_of(" \t=;"));
    if (core::iequals(visible, name) || core::iequals(first_word, name)) return true;
    rest = after;
  }
  return false;
}

void add_field_line(TidiedHead& head, std::string_view name, std::string_view value) {
  head.text.append(name).append(": ").append(value).append("\r\n");
}

void leave_out(TidiedHead& head, std::string_view line) {
  head.is_doubtful = true;
  for (const std::string_view name :
       {"Content-Length", "Transfer-Encoding", "Content-Encoding", "Content-Range"}) {
    if (could_be_field(line, name)) head.unusable_field = name;
  }
  // It may have been what kept one user's reply from another.
  if (could_be_field(line, "Cache-Control") || could_be_field(line, "Vary")) {
    add_field_line(head, "Cache-Control", "no-store");
  }
}

// The options that can be read still name fields that must not be passed on.
void add_connection_options(TidiedHead& head, std::string_view name, std::string_view value) {
  for (const auto member : core::split_list(value)) {
    const auto option = core::cut(member, ';').first;
    if (is_field_name(option)) add_field_line(head, name, option);
    if (!is_field_name(member)) head.is_doubtful = true;
  }
}

void add_tidied_line(TidiedHead& head, std::string_view line) {
  const auto [name, value] = core::cut(line, ':');
  if (line.find(':') == std::string_view::npos || !line.starts_with(name) || !is_field_name(name) ||
      !is_field_value(value)) {
    leave_out(head, line);
  } else if (core::is_one_of(name, {"Connection", "Proxy-Connection"})) {
    add_connection_options(head, name, value);
  } else {
    add_field_line(head, name, value);
    if (line[name.size()] != ':' && core::is_one_of(name, {"Content-Length", "Transfer-Encoding"}))
      head.is_doubtful = true;
  }
}

}  // namespace

TidiedHead tidy_response_head(std::string_view head) {
  // The reason phrase is never passed on, so it may hold anything.
  const auto [version, after_version] = core::cut(take_head_line(head), ' ');
  const auto status = after_version.substr(0, after_version.find_first_of(" \t"));
  TidiedHead tidied;
  tidied.text.append(version).append(" ").append(status).append(" \r\n");
  for (const auto& line : unfolded_lines(head)) add_tidied_line(tidied, line);
  tidied.text += "\r\n";
  return tidied;
}

}  // namespace structcache::server
