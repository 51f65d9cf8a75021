#include "server/demo/sample_feed.hpp"

#include <array>
#include <random>

#include <fmt/format.h>

#include "core/http/date.hpp"

namespace structcache::server {
namespace {

constexpr int item_count = 3000;
constexpr int sentences_per_item = 12;

constexpr std::array subjects = {"The night ferry",   "A survey vessel", "The pilot boat",
                                 "The herring fleet", "A grain carrier", "The old dredger",
                                 "The lifeboat"};
constexpr std::array events = {"returns to", "leaves", "waits off", "is towed to", "shelters at"};
constexpr std::array places = {"the north quay",  "the lighthouse",       "the dry dock",
                               "the fish market", "the outer breakwater", "the river mouth"};
constexpr std::array times = {"at dawn", "in thick fog", "on the spring tide", "before the gale",
                              "two hours late"};
constexpr std::array categories = {"shipping", "weather", "works", "fishing"};

}  // namespace

std::string sample_feed() {
  std::minstd_rand random;
  const auto any = [&](const auto& choices) { return choices.at(random() % choices.size()); };
  const auto sentence = [&] {
    const std::array words = {any(subjects), any(events), any(places), any(times)};
    return fmt::to_string(fmt::join(words, " "));
  };

  std::string feed =
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rss version=\"2.0\">\n<channel>\n"
      "  <title>Harbour News</title>\n  <link>http://harbour.example/</link>\n"
      "  <description>A sample feed</description>\n";
  core::TimePoint published = std::chrono::sys_days(std::chrono::year(2026) / 1 / 1);
  for (int number = item_count; number > 0; --number, published -= std::chrono::hours(7)) {
    const auto title = sentence();
    std::string story;
    for (int i = 0; i < sentences_per_item; ++i) story += (i > 0 ? " " : "") + sentence() + ".";
    feed += fmt::format(
        "  <item>\n    <title>{0}</title>\n    <link>http://harbour.example/news/{1}</link>\n"
        "    <guid isPermaLink=\"false\">harbour-{1}</guid>\n    <category>{2}</category>\n"
        "    <pubDate>{3}</pubDate>\n    <description>{4}</description>\n  </item>\n",
        title, number, any(categories), core::format_date(published), story);
  }
  return feed + "</channel>\n</rss>\n";
}

}  // namespace structcache::server
