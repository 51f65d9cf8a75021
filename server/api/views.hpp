#pragma once

#include <map>

#include "config/settings.hpp"
#include "server/api/prepared_call.hpp"

namespace structcache::server {

// The queries that `api.views` names.
class Views {
 public:
  // Throws config::Error for a view that could never be answered.
  Views(const config::Settings& settings, const std::optional<core::Url>& site);

  // The view, with what a caller may add to it. Throws a Problem.
  PreparedCall prepare(std::string_view name, const Call& added) const;

 private:
  struct View {
    Call call;
    std::optional<core::Url> source;
    std::vector<std::string> variables;  // that its expressions use
  };

  View read(const std::string& json, const std::optional<core::Url>& site) const;

  const xml::QueryLimits limits_;
  std::map<std::string, View, std::less<>> views_;
};

}  // namespace structcache::server
