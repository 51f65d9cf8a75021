#include <gmock/gmock.h>

#include "config/api_rules.hpp"
#include "config/loader.hpp"
#include "config/printer.hpp"

namespace structcache::config {
namespace {

Settings with_key(const std::string& members) {
  Settings settings;
  apply_json(settings, R"({"api": {"keys": [{"name": "ios", )" + members + "}]}}", "/");
  read_api_keys(settings);
  return settings;
}

TEST(ApiSettings, AKeyIsReadAndNeverPrinted) {
  const auto settings = with_key(R"("key": "hush", "rate": "600 / 10m", "sources": "a.test/*")");
  EXPECT_EQ(settings.api.keys.at(0).rate, (Rate{600, std::chrono::minutes(10)}));
  EXPECT_EQ(Json::parse(to_json(settings))["api"]["keys"].dump(),
            R"([{"name":"ios","key":"***","sources":["a.test/*"],"rate":"600/10m"}])");
}

TEST(ApiSettings, ABadKeyIsRefusedWithoutBeingShown) {
  for (const auto& [members, words] : std::vector<std::pair<std::string, std::string>>{
           {R"("rate": "1/s")", "exactly one of"},
           {R"("key_sha256": "hush")", "64 hexadecimal"},
           {R"("key": "hush hush")", "without spaces"},
           {R"("key": "hush)", "missing closing quote"},
           {R"("key": "hush", "source": "a.test/*")", R"(did you mean "sources")"},
           {R"("key": "hush", "sources": "*.a.test")", "any host"},
           {R"("key": "hush", "sources": [])", "would allow nothing"},
           {R"("key": "hush", "views": ["latest"])", "which api.views lacks"},
           {R"("key": "hush", "rate": 20)", "like 20/s"},
           {R"("key": "hush", "rate": "0/s")", "at least 1"},
           {R"("key": "hush"}, {"name": "ios", "key": "other")", "two keys are named ios"}}) {
    const auto reading = [&text = members] { with_key(text); };
    EXPECT_THAT(reading, testing::ThrowsMessage<Error>(testing::AllOf(
                             testing::HasSubstr(words), testing::Not(testing::HasSubstr("hush")))));
  }
}

TEST(ApiSettings, CorsOriginsAreSpeltAsBrowsersSpellThem) {
  EXPECT_EQ(OriginPattern::parse("HTTPS://App.test:443/").text(), "https://app.test");
  EXPECT_EQ(OriginPattern::parse("https://*.app.test:443/").text(), "https://*.app.test");
  for (const auto* bad : {"app.test", "https://a.test/path", "ionic://", "https://u:p@a.test"})
    EXPECT_THROW(OriginPattern::parse(bad), Error) << bad;
}

}  // namespace
}  // namespace structcache::config
