#pragma once

#include <map>
#include <optional>
#include <string>

#include "config/settings.hpp"
#include "server/client/exchange.hpp"

namespace structcache::server {

// The named texts that come with a call of the admin API. What it cannot use is a Problem, and so
// is a name that is not `known`: a slip of the pen must not widen a purge.
class ApiArguments {
 public:
  using Names = std::vector<std::string_view>;

  // From the query of a request target.
  static ApiArguments in_target(std::string_view target, const Names& known);
  // From content that is a JSON object of strings.
  static Task<ApiArguments> in_content(Exchange& exchange, Names known);

  std::optional<std::string> get(std::string_view name) const;
  std::string require(std::string_view name) const;

  // These two are spelled as cache keys are. In front of one site, a path stands for its URL there.
  core::Url url(const config::Settings& settings) const;
  std::string prefix(const config::Settings& settings) const;

 private:
  void add(const std::string& name, std::string value, const Names& known);

  std::map<std::string, std::string, std::less<>> values_;
};

}  // namespace structcache::server
