#pragma once

#include <string>
#include <string_view>

namespace structcache::config {

// A set of the origins that pages and apps run under: "https://app.example.com",
// "https://*.example.com", "http://localhost:*", "capacitor://localhost", or "*" for all.
class OriginPattern {
 public:
  // Throws Error.
  static OriginPattern parse(std::string_view text);

  // `origin` is as a browser writes it in `Origin`.
  bool matches(std::string_view origin) const;
  bool is_any() const { return text_ == "*"; }
  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

}  // namespace structcache::config
