#include "core/http/url.hpp"

#include <gtest/gtest.h>

namespace structcache::core {

TEST(Url, OnlyTheOriginIsNormalised) {
  EXPECT_EQ(Url::parse("HTTP://Site.Test:80/A/../%7e?/b[1]")->text(),
            "http://site.test/A/../%7e?/b[1]");
  EXPECT_EQ(Url::parse("https://site.test:0443?q")->text(), "https://site.test/?q");
  const auto six = Url::parse("https://[::1]:8443");
  EXPECT_EQ(six->host(), "::1");
  EXPECT_EQ(six->authority(), "[::1]:8443");
  EXPECT_EQ(six->port(), 8443);
}

TEST(Url, AnythingThatCouldNameAnotherHostIsRefused) {
  for (const auto* text :
       {"ftp://a/", "http://", "http://u:p@a/", "http://a\\@b/", "http://a#@b/", "http://a:0/",
        "http://a:65536/", "http://a:x/", "http://[::1/", "http://a%2eb/", "http://a/ b", "//a/"}) {
    EXPECT_FALSE(Url::parse(text)) << text;
  }
}

TEST(Url, ReferencesResolveAsInABrowser) {
  const auto base = Url::parse("http://a/b/c/d?q/r");
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"g", "http://a/b/c/g"},
      {"../../../g", "http://a/g"},
      {"/./g/.", "http://a/g/"},
      {"?y", "http://a/b/c/d?y"},
      {"#s", "http://a/b/c/d?q/r"},
      {"//h:80", "http://h/"},
      {"g?y/../x", "http://a/b/c/g?y/../x"},
      {"https://h/x#s", "https://h/x"},
      {"/é x", "http://a/%C3%A9%20x"}};
  for (const auto& [reference, expected] : cases)
    EXPECT_EQ(base->resolve(reference)->text(), expected);
  EXPECT_FALSE(base->resolve("file:///x"));
}

TEST(Url, PercentsAreDecodedOnce) {
  EXPECT_EQ(percent_decode("%2522%41%zz%-1%4"), "%22A%zz%-1%4");
}

}  // namespace structcache::core
