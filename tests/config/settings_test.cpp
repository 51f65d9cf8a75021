#include <fstream>
#include <sstream>

#include <gmock/gmock.h>

#include "config/loader.hpp"
#include "config/printer.hpp"
#include "config/values/error.hpp"
#include "config/values/units.hpp"

namespace structcache::config {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

const std::filesystem::path source_folder = STRUCTCACHE_SOURCE_DIR;

Settings from_json(std::string_view text) {
  Settings settings;
  apply_json(settings, text, "/base");
  validate(settings);
  return settings;
}

std::string error_of(std::string_view text) {
  try {
    from_json(text);
  } catch (const Error& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace

TEST(Settings, KeysMayBeNestedOrDottedAndCommented) {
  const auto settings = from_json(
      "\xEF\xBB\xBF"
      R"({// comment
      "cache": {"size": "1GiB"}, "cache.object_policy": "lru", "admin": "off", "access.users_file": "users"})");
  EXPECT_EQ(settings.cache.size, 1 << 30);
  EXPECT_EQ(settings.cache.object_policy, "lru");
  EXPECT_FALSE(settings.admin);
  EXPECT_EQ(settings.access.users_file, "/base/users");
}

TEST(Settings, AnAssignmentNeedsNoJsonQuoting) {
  Settings settings;
  for (const auto* assignment :
       {"cache.size=4096", "xml.strict=true", "upstream.timeout=1.5s", "threads=3",
        "access.clients=10.0.0.0/8,fd00::/8", "access.connect_ports=[443, \"8000-9000\"]"}) {
    apply_assignment(settings, assignment);
  }
  EXPECT_EQ(settings.cache.size, 4096);
  EXPECT_TRUE(settings.xml.strict);
  EXPECT_EQ(settings.upstream.timeout, 1500ms);
  EXPECT_EQ(settings.threads, 3);
  EXPECT_EQ(settings.access.clients.size(), 2);
  EXPECT_TRUE(settings.access.connect_ports.at(1).contains(8443));
}

TEST(Settings, ErrorsNameTheKeyAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {R"({"cache": {"sise": 1}})", "cache.size"},
      {R"({"cache.size": "12 parsecs"})", "cache.size: "},
      {R"({"cache.size": -1})", "cache.size: "},
      {R"({"cache.size": 1, "cache": {"size": 2}})", "twice"},
      {R"({"upstream.timeout": 30})", "unit"},
      {R"({"threads": 0})", "threads: "},
      {R"({"cache.object_policy": "fifo"})", "gdfs"},
      {R"({"cache.rules": [{"match": "*"}]})", "cache.rules: "},
      {R"({"node": "a\r\nb"})", "node: "},
      {R"({"origin": "https://site.test/path"})", "origin: "},
      {R"({"access.clients": ["10.0.0.0/33"]})", "access.clients: "},
      {R"({"tls.listen": "127.0.0.1:1"})", "tls.certificate"},
      {R"({"admin": "0.0.0.0:1"})", "loopback"},
      {"{\n\"listen\": }", "line 2"},
      {"[]", "object"}};
  for (const auto& [text, cause] : cases) EXPECT_THAT(error_of(text), HasSubstr(cause)) << text;
}

TEST(Settings, APasswordIsNeverPrinted) {
  EXPECT_THAT(to_json(from_json(R"({"upstream.parent": "http://me:hunter2@proxy:8080"})")),
              Not(HasSubstr("hunter2")));
  EXPECT_THAT(error_of(R"({"upstream.parent": "ftp://me:hunter2@proxy:8080"})"),
              Not(HasSubstr("hunter2")));
}

TEST(Settings, TheExamplesAreValid) {
  int examples = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_folder / "config/examples")) {
    Settings settings;
    EXPECT_NO_THROW(apply_file(settings, entry.path()); validate(settings)) << entry.path();
    ++examples;
  }
  EXPECT_GT(examples, 0);
}

TEST(Settings, TheReferencePageIsCurrent) {
  std::ostringstream page;
  page << std::ifstream(source_folder / "docs/settings.md").rdbuf();
  EXPECT_TRUE(page.str().ends_with(reference_table()))
      << "replace its table with the output of `structcache settings`";
}

TEST(Units, SizesAndTimes) {
  EXPECT_EQ(parse_size("1.5 KiB"), 1536);
  EXPECT_EQ(parse_size("2MB"), 2'000'000);
  EXPECT_EQ(parse_time("2h"), 2h);
  EXPECT_EQ(format_size(1536), "1536B");
  EXPECT_EQ(format_time(120s), "2m");
  for (const auto* text : {"", "MiB", "-1", "nan", "1e99GiB", "99999999999TiB"})
    EXPECT_THROW(parse_size(text), Error) << text;
}

TEST(Patterns, AWildcardInTheHostStaysInTheHost) {
  const auto pattern = UrlPattern::parse("*.site.test/feeds/*");
  EXPECT_TRUE(pattern.matches("https://www.site.test/feeds/a?b"));
  EXPECT_FALSE(pattern.matches("https://other.test/.site.test/feeds/a"));
  EXPECT_FALSE(pattern.matches("https://www.site.test/other"));
}

}  // namespace structcache::config
