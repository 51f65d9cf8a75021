#include <random>

#include "tests/e2e/support/proxy.hpp"
#include "tests/xml/support/generator.hpp"
#include "xml/answer.hpp"
#include "xml/read/reader.hpp"

namespace structcache::e2e {
namespace {

constexpr std::array<std::pair<xml::Format, const char*>, 3> formats = {
    {{xml::Format::xml, "application/xml"},
     {xml::Format::json, "application/json"},
     {xml::Format::text, "text/plain"}}};

// Random documents at an origin, and random queries for them.
class Site {
 public:
  static constexpr std::size_t documents = 4;

  explicit Site(unsigned seed) : random(seed), generate_(seed) {
    for (std::size_t index = 0; index < documents; ++index) publish(index);
  }

  // Odd documents are validated each time. The others stay fresh until a reload.
  void publish(std::size_t index) {
    auto text = generate_.document();
    text.insert(text.rfind("</r>"), "<ballast>" + noise(random() % 6000) + "</ballast>");
    trees_.at(index) = xml::read_document(text, {});
    const auto tag = "\"" + std::to_string(random()) + "\"";
    const auto* lifetime =
        index % 2 == 1 ? "Cache-Control: no-cache" : "Cache-Control: max-age=3600";
    origin.answer("/" + std::to_string(index), [=](const Message& request) {
      if (request.header("If-None-Match") == tag) return response_text(304);
      return response_text(200, {"ETag: " + tag, lifetime}, text);
    });
  }

  // Mostly a new one, and often one that was asked before or that narrows such a one.
  std::string next_query() {
    const auto choice = asked_.empty() ? 0 : random() % 8;
    if (choice == 7) return asked_[random() % asked_.size()];
    if (choice >= 5)
      return std::string("/r/") + "abc"[random() % 3] +
             std::array{"", "/*", "[@n > 3]", "//b", "/@n"}[random() % 5];
    if (choice == 4) return asked_.emplace_back(generate_.scalar(2));
    return asked_.emplace_back(choice < 2 ? generate_.rooted_path(2) : generate_.node_set(2));
  }

  std::string right_answer(std::size_t index, const std::string& query, xml::Format format) const {
    return xml::answer(*trees_.at(index), xml::Query::parse(query, {}), format,
                       {.max_time = std::chrono::minutes(1)});
  }

  std::mt19937 random;
  Origin origin;

 private:
  std::string noise(std::size_t size) {
    std::string text(size, ' ');
    for (auto& c : text) c = static_cast<char>('a' + random() % 26);
    return text;
  }

  xml::Generator generate_;
  std::array<std::shared_ptr<const xml::Document>, documents> trees_;
  std::vector<std::string> asked_;
};

}  // namespace

class AnyPolicy : public testing::TestWithParam<std::string> {};

INSTANTIATE_TEST_SUITE_P(Under, AnyPolicy,
                         testing::Values("structcache", "structcache-classic", "gdfs"),
                         [](const auto& policy) {
                           return policy.param.substr(policy.param.find('-') + 1);
                         });

TEST_P(AnyPolicy, EveryAnswerIsThatOfTheWholeCurrentDocument) {
  std::uint64_t derived = 0;
  std::uint64_t evictions = 0;
  for (unsigned seed = 1; seed <= 8; ++seed) {
    Site site(seed);
    auto& random = site.random;
    const auto size = (2000 << (seed - 1)) + random() % 2000;
    const Proxy proxy({"cache.xml_policy=" + GetParam(), "cache.size=" + std::to_string(size),
                       "xpath.max_time=60s"});
    auto client = proxy.connect();
    for (int step = 0; step < 400; ++step) {
      const auto index = random() % Site::documents;
      const auto query = site.next_query();
      const auto [format, type] = formats.at(random() % formats.size());
      Headers headers = {"XPath: " + query, std::string("Accept: ") + type};
      if (random() % 25 == 0) {
        site.publish(index);
        if (index % 2 == 0) headers.emplace_back("Cache-Control: no-cache");
      }
      client.send(request_text("GET", site.origin.url("/" + std::to_string(index)), headers));
      ASSERT_EQ(read_message(client).body, site.right_answer(index, query, format))
          << "seed " << seed << ", step " << step << ": " << query;
    }
    EXPECT_LE(proxy.statistic("cache_bytes"), size);
    derived += proxy.statistic("derived_hits");
    evictions += proxy.statistic("evictions");
  }
  EXPECT_GT(derived, 100);
  EXPECT_GT(evictions, 100);
}

}  // namespace structcache::e2e
