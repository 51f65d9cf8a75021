#include "tests/e2e/support/message.hpp"

#include <algorithm>
#include <sstream>

#include <fmt/chrono.h>
#include <nlohmann/json.hpp>
#include <strings.h>

namespace structcache::e2e {
namespace {

bool is_named(const std::string& header, std::string_view name) {
  return header.find(':') == name.size() &&
         strncasecmp(header.c_str(), name.data(), name.size()) == 0;
}

bool any_named(const Headers& headers, std::string_view name) {
  return std::ranges::any_of(headers, [&](const auto& header) { return is_named(header, name); });
}

void read_chunks(Socket& socket, Message& message) {
  while (true) {
    const auto size_line = socket.read_through("\r\n");
    if (!size_line.ends_with("\r\n")) return;
    const auto size = std::stoul(size_line, nullptr, 16);
    message.body += socket.read(size);
    if (socket.read(2) != "\r\n") return;
    message.is_whole = size == 0;
    if (message.is_whole) return;
  }
}

}  // namespace

std::string Message::word(std::size_t index) const {
  std::istringstream words(start_line);
  std::string found;
  for (std::size_t i = 0; i <= index; ++i) words >> found;
  return found;
}

std::string Message::header(std::string_view name) const {
  std::vector<std::string> values;
  for (const auto& line : headers) {
    if (!is_named(line, name)) continue;
    values.push_back(line.substr(std::min(line.size(), name.size() + 2)));
  }
  return fmt::to_string(fmt::join(values, ", "));
}

bool Message::has(std::string_view name) const {
  return any_named(headers, name);
}

std::string Message::cache() const {
  const auto members = header("Cache-Status");
  const auto last = members.substr(members.rfind(',') + 1) + ";";
  if (last.find("; hit;") != std::string::npos) {
    return last.find("detail=derived") == std::string::npos ? "hit" : "derived";
  }
  const auto reason = last.find("fwd=");
  if (reason == std::string::npos) return "neither";
  return last.substr(reason + 4, last.find(';', reason) - reason - 4);
}

std::string Message::detail() const {
  if (header("Content-Type") != "application/problem+json") return "no problem, but: " + body;
  return nlohmann::json::parse(body).at("detail");
}

Message read_head(Socket& socket) {
  const auto text = socket.read_through("\r\n\r\n");
  Message message;
  if (!text.ends_with("\r\n\r\n")) return message;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line) && line != "\r";) {
    line.pop_back();
    (message.start_line.empty() ? message.start_line : message.headers.emplace_back()) = line;
  }
  return message;
}

void read_body(Socket& socket, Message& message) {
  if (message.start_line.empty()) return;
  const int status = message.start_line.starts_with("HTTP/") ? message.status() : 0;
  if (message.has("Transfer-Encoding")) {
    read_chunks(socket, message);
  } else if (message.has("Content-Length")) {
    const auto length = std::stoul(message.header("Content-Length"));
    message.body = socket.read(length);
    message.is_whole = message.body.size() == length;
  } else if (status < 200 || status == 204 || status == 304) {
    message.is_whole = true;
  } else {
    message.body = socket.read_to_end();
    message.is_whole = !socket.was_reset();
  }
}

Message read_message(Socket& socket) {
  auto message = read_head(socket);
  read_body(socket, message);
  return message;
}

std::string head_text(const std::string& start_line, const Headers& headers) {
  auto text = start_line + "\r\n";
  for (const auto& header : headers) text += header + "\r\n";
  return text + "\r\n";
}

std::string request_text(const std::string& method, const std::string& target, Headers headers,
                         const std::string& body) {
  if (!any_named(headers, "Host")) headers.emplace_back("Host: localhost");
  if (!body.empty()) headers.push_back(fmt::format("Content-Length: {}", body.size()));
  return head_text(method + " " + target + " HTTP/1.1", headers) + body;
}

std::string response_text(int status, Headers headers, const std::string& body) {
  if (!any_named(headers, "Content-Length") && !any_named(headers, "Transfer-Encoding") &&
      status >= 200 && status != 304) {
    headers.push_back(fmt::format("Content-Length: {}", body.size()));
  }
  return head_text(fmt::format("HTTP/1.1 {} Status", status), headers) + body;
}

std::string chunk(const std::string& bytes) {
  return fmt::format("{:x}\r\n{}\r\n", bytes.size(), bytes);
}

std::string http_date(int seconds_from_now) {
  return fmt::format("{:%a, %d %b %Y %H:%M:%S} GMT",
                     fmt::gmtime(std::time(nullptr) + seconds_from_now));
}

}  // namespace structcache::e2e
