#pragma once

#include <memory>
#include <string>
#include <vector>

#include "config/values/pattern.hpp"
#include "core/http/url.hpp"
#include "server/http/problem.hpp"

namespace structcache::server {

// The URLs that may be read for the holder of a key.
class SourceScope {
 public:
  explicit SourceScope(std::vector<config::UrlPattern> patterns);

  // Where only some paths of a site are allowed, a path that any server might read as climbing out
  // of them is not.
  bool covers(const core::Url& url) const;

  // For a peer, and from one. No texts stand for no scope, which is null.
  std::vector<std::string> texts() const;
  static std::shared_ptr<const SourceScope> of_texts(const std::vector<std::string>& texts);

  // Equal for equal patterns.
  const std::string& digest() const { return digest_; }

 private:
  std::vector<config::UrlPattern> patterns_;
  std::string digest_;
};

// The refusal of a URL that a scope does not cover. Its message leaves the URL out, since the
// target of a redirect may be a secret.
class OutsideScope : public Problem {
 public:
  // `what` starts the message, as in "The source".
  OutsideScope(const std::string& what, std::string_view url)
      : Problem(problems::denied, what + " is outside the `sources` of this key."), url_(url) {}

  const std::string& url() const { return url_; }

 private:
  std::string url_;
};

}  // namespace structcache::server
