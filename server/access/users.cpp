#include "server/access/users.hpp"

#include <fstream>
#include <sstream>

#include <apr_md5.h>
#include <fmt/format.h>
#include <openssl/sha.h>

#include "core/http/syntax.hpp"
#include "server/access/base64.hpp"

namespace structcache::server {
namespace {

// Plain text and the old crypt, which reads only 8 characters, are left out on purpose.
bool is_supported_hash(std::string_view hash) {
  constexpr std::array prefixes = {"$2y$", "$2a$", "$2b$", "$apr1$", "$5$", "$6$", "{SHA}"};
  return std::ranges::any_of(prefixes, [&](auto prefix) { return hash.starts_with(prefix); });
}

// Whatever their ends, and without the byte order mark that each of several joined files may have.
std::vector<std::string> htpasswd_lines(const std::string& file) {
  std::ifstream input(file, std::ios::binary);
  if (!input) throw std::runtime_error("access.users_file: cannot read " + file);
  std::stringstream text;
  text << input.rdbuf();
  if (text.view().find('\0') != std::string_view::npos) {
    throw std::runtime_error("access.users_file: " + file +
                             " is UTF-16 or binary; save it as UTF-8");
  }
  const char line_end = text.view().find('\n') == std::string_view::npos ? '\r' : '\n';
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line, line_end);) {
    while (line.starts_with("\xEF\xBB\xBF")) line.erase(0, 3);
    line.erase(line.find_last_not_of('\r') + 1);
    lines.emplace_back(core::trim(line));
  }
  return lines;
}

}  // namespace

std::map<std::string, std::string> read_htpasswd(const std::string& file) {
  std::map<std::string, std::string> hashes;
  int number = 0;
  for (const auto& line : htpasswd_lines(file)) {
    ++number;
    if (line.empty() || line.starts_with('#')) continue;
    const auto [user, rest] = core::cut(line, ':');
    const auto hash = core::cut(rest, ':').first;
    if (user.empty() || !is_supported_hash(hash)) {
      throw std::runtime_error(fmt::format(
          "access.users_file: line {} of {} is not NAME:HASH; write it with htpasswd -B", number,
          file));
    }
    hashes.emplace(user, hash);
  }
  if (hashes.empty()) throw std::runtime_error("access.users_file: no user is named in " + file);
  return hashes;
}

Users::Users(const std::string& htpasswd_file, std::size_t max_queued)
    : hashes_(read_htpasswd(htpasswd_file)), workers_(2, max_queued) {}

Task<bool> Users::accepts(std::string_view authorization) {
  const auto parts = core::cut(authorization, ' ');
  auto credentials = decode_base64(parts.second);
  if (!core::iequals(parts.first, "Basic") || !credentials) co_return false;
  if (credentials->find(':') == std::string::npos) co_return false;
  if (credentials->find('\0') != std::string::npos) co_return false;

  Fingerprint digest{};
  SHA256(reinterpret_cast<const unsigned char*>(credentials->data()), credentials->size(),
         digest.data());
  if (is_known(digest)) co_return true;
  auto check = verify(std::move(*credentials), digest);
  co_return co_await checks_.run(digest, std::move(check));
}

bool Users::is_known(const Fingerprint& digest) {
  const std::shared_lock lock(mutex_);
  return accepted_.contains(digest);
}

Task<bool> Users::verify(std::string credentials, Fingerprint digest) {
  const auto colon = credentials.find(':');
  const auto user = hashes_.find(credentials.substr(0, colon));
  // An unknown user takes as long as a known one, so that timing tells no names.
  const auto& hash = (user != hashes_.end() ? user : hashes_.begin())->second;
  bool matches = false;
  const auto work = [&] {
    matches = apr_password_validate(credentials.c_str() + colon + 1, hash.c_str()) == APR_SUCCESS;
  };
  co_await workers_.run(work);
  if (!matches || user == hashes_.end()) co_return false;

  // bcrypt reads 72 bytes, so a user can have any number of right passwords.
  const std::scoped_lock lock(mutex_);
  if (accepted_.size() > 2 * hashes_.size()) accepted_.clear();
  accepted_.insert(digest);
  co_return true;
}

}  // namespace structcache::server
