#include "config/secret.hpp"

#include <fstream>
#include <system_error>

#include <fmt/format.h>

#include "config/values/error.hpp"

namespace structcache::config {

std::string read_secret(std::string_view key, const std::string& text, const std::string& file) {
  if (file.empty()) return text;
  std::ifstream input(file, std::ios::binary);
  if (!input)
    throw Error(fmt::format("{}_file: cannot read {}: {}", key, file,
                            std::generic_category().message(errno)));
  std::string secret(4096, '\0');
  secret.resize(input.read(secret.data(), std::ssize(secret)).gcount());
  // Editors add these unasked, and not alike on every node.
  if (secret.starts_with("\xEF\xBB\xBF")) secret.erase(0, 3);
  secret.erase(secret.find_last_not_of(" \t\r\n") + 1);
  secret.erase(0, secret.find_first_not_of(" \t\r\n"));
  if (secret.empty()) throw Error(fmt::format("{}_file: {} holds no secret", key, file));
  return secret;
}

}  // namespace structcache::config
