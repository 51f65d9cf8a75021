#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace structcache::config {

// The secret that the setting `key` gives as `text`, or else `key`_file as `file`; empty if neither
// does. Throws Error if the file cannot be read or holds nothing.
std::string read_secret(std::string_view key, const std::string& text, const std::string& file);

struct ClusterSecrets {
  std::vector<std::string> all;  // one or two; the first signs
  std::string remark;            // on how a file of several lines was read, for the log
};

// The same for `cluster.secret`, whose file may hold a second secret on a line of its own. A file
// that is plainly one thing in several lines, such as random bytes or wrapped Base64, is one
// secret.
ClusterSecrets read_cluster_secrets(const std::string& text, const std::string& file);

}  // namespace structcache::config
