#include "config/secret.hpp"

#include <algorithm>
#include <fstream>
#include <span>
#include <system_error>

#include <fmt/format.h>

#include "config/values/error.hpp"

namespace structcache::config {
namespace {

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
constexpr std::string_view hex_digits = "0123456789abcdefABCDEF";
constexpr std::string_view base64_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_";

// Editors add these unasked, and not alike on every node.
std::string without_margins(std::string text) {
  if (text.starts_with(byte_order_mark)) text.erase(0, byte_order_mark.size());
  text.erase(text.find_last_not_of(" \t\r\n") + 1);
  return text.erase(0, text.find_first_not_of(" \t\r\n"));
}

// With the blank ones.
std::vector<std::string> lines_of_secret(const std::string& text) {
  std::vector<std::string> lines;
  for (std::size_t start = 0; start < text.size();) {
    const auto end = std::min(text.find_first_of("\r\n", start), text.size());
    lines.push_back(without_margins(text.substr(start, end - start)));
    start = end + (text.compare(end, 2, "\r\n") == 0 ? 2 : 1);
  }
  return lines;
}

// Random bytes often have a line break by chance. Part of them would be a weaker secret.
bool is_plain_ascii(std::string_view line) {
  return std::ranges::all_of(line, [](char c) { return (c >= ' ' && c <= '~') || c == '\t'; });
}

// Anyone could guess a comment, or the first line of a PEM file.
bool is_comment_or_label(std::string_view line) {
  return line.starts_with('#') || line.starts_with("// ") || line.starts_with("-----");
}

// As by `base64`, `openssl rand -base64` or `xxd -p`. But `openssl rand -hex 32` does not wrap.
bool is_wrapped(const std::vector<std::string>& lines) {
  const auto width = lines.front().size();
  const bool is_hex = lines.front().find_first_not_of(hex_digits) == std::string::npos;
  const auto is_full = [&](const std::string& line) {
    return line.size() == width && line.find_first_not_of(base64_digits) == std::string::npos;
  };
  return (is_hex ? width == 60 : width == 64 || width == 76) && lines.back().size() <= width &&
         std::ranges::all_of(std::span(lines).first(lines.size() - 1), is_full);
}

// Why these lines are not a secret each; empty if they are.
std::string_view reason_for_one_secret(const std::vector<std::string>& lines) {
  if (!std::ranges::all_of(lines, is_plain_ascii)) return "it is not ASCII text";
  if (std::ranges::any_of(lines, is_comment_or_label)) return "it has a comment or a PEM label";
  if (std::ssize(lines) - std::ranges::count(lines, "") > 2) return "it has more than two lines";
  return is_wrapped(lines) ? "it looks wrapped; a blank line would set two secrets apart" : "";
}

}  // namespace

std::string read_secret(std::string_view key, const std::string& text, const std::string& file) {
  if (file.empty()) return text;
  std::ifstream input(file, std::ios::binary);
  if (!input)
    throw Error(fmt::format("{}_file: cannot read {}: {}", key, file,
                            std::generic_category().message(errno)));
  std::string secret(4096, '\0');
  secret.resize(input.read(secret.data(), std::ssize(secret)).gcount());
  secret = without_margins(std::move(secret));
  if (secret.empty()) throw Error(fmt::format("{}_file: {} holds no secret", key, file));
  return secret;
}

ClusterSecrets read_cluster_secrets(const std::string& text, const std::string& file) {
  const auto whole = read_secret("cluster.secret", text, file);
  auto lines = lines_of_secret(whole);
  if (file.empty() || lines.size() == 1) return {{whole}};
  if (const auto reason = reason_for_one_secret(lines); !reason.empty())
    return {{whole},
            fmt::format("cluster.secret_file: all of {} is one secret, as {}", file, reason)};
  std::erase(lines, "");
  return {std::move(lines),
          fmt::format("cluster.secret_file: {} has two secrets; the first signs", file)};
}

}  // namespace structcache::config
