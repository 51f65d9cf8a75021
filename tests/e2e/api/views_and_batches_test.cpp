#include "tests/e2e/api/api_test.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {
namespace {

using testing::ElementsAre;

class ViewsAndBatches : public testing::Test {
 protected:
  ViewsAndBatches() { origin.serve("*", fresh(feed())); }

  Origin origin;
  const std::string url = origin.url("/feed.xml");
  const CallObject views = {
      {"latest",
       {{"xpath", "//item[position() <= $n]"},
        {"fields", {{"title", "title"}}},
        {"vars", {{"n", 5}}}}},
      {"own", {{"url", url}, {"xpath", "//item[@id = $id]/title"}, {"format", "text"}}}};
  Proxy proxy{{"api.views=" + views.dump(), "xpath.max_answer=100KiB"}};
};

TEST_F(ViewsAndBatches, ACallerAddsOnlyWhatAViewLeavesOpen) {
  const auto latest = "/v1/views/latest?url=" + url;
  EXPECT_EQ(proxy.get(latest).body, titles_answer);
  EXPECT_THAT(proxy.get(latest + "&var.n=1").body, HasSubstr(R"("total": 1,)"));
  EXPECT_THAT(proxy.get(latest + "&offset=1&limit=1").body, HasSubstr(R"([{"title": "Two"}])"));
  EXPECT_EQ(proxy.get("/v1/views/own?var.id=2").body, "Two\n");
  EXPECT_EQ(proxy.get("/v1/views/own?var.id=" + percent_encode("2' or '1'='1")).body, "");

  expect_problem(proxy.get(latest + "&field.all=/"), 400, "takes only");
  expect_problem(proxy.get(latest + "&var.m=1"), 400, "did you mean `n`");
  expect_problem(proxy.get("/v1/views/own"), 400, "give `var.id`");
  expect_problem(proxy.get("/v1/views/own?var.id=1&url=" + url), 400, "its own source");
  expect_problem(proxy.get("/v1/views/latets"), 404, "did you mean `latest`");
}

TEST(BadViews, AreRefusedWhenTheSettingsAreRead) {
  const TempFolder folder;
  for (const auto& [view, words] : std::vector<std::pair<std::string, std::string>>{
           {R"({"xpath": "//a["})", "`xpath`: invalid XPath"},
           {R"({"xpath": "/", "limt": 1})", "Unknown member `limt`"},
           {R"({"xpath": "/", "vars": {"n": "1"}})", "The view has no variable `n`"},
           {R"({"xpath": "/", "url": "feed.xml"})", "`url` must be"}}) {
    const auto file = folder.write("settings", R"({"api": {"views": {"bad": )" + view + "}}}");
    const auto checked = run_structcache({"check-config", file});
    EXPECT_EQ(checked.status, 1);
    EXPECT_THAT(checked.err, HasSubstr("api.views: bad: " + words));
  }
}

TEST_F(ViewsAndBatches, EachQueryHasItsOwnReplyInOrder) {
  origin.serve("/gone", response_text(404));
  const auto batch = post_batch(proxy, {{{"view", "latest"}, {"url", url}, {"etag", "\"old\""}},
                                        {{"url", origin.url("/gone")}, {"newest", 1}},
                                        {{"view", "own"}, {"vars", {{"id", "1"}}}},
                                        {{"url", url}, {"xpath", "("}},
                                        7});
  EXPECT_THAT(statuses_in(batch), ElementsAre(200, 404, 200, 400, 400));
  const auto replies = CallObject::parse(batch.body)["replies"];
  EXPECT_EQ(replies[0]["body"], CallObject::parse(titles_answer));
  EXPECT_EQ(replies[2]["body"], "One\n");
  EXPECT_THAT(replies[3]["problem"]["detail"].dump(), HasSubstr("invalid XPath"));
  EXPECT_EQ(post_batch(proxy, {}).body, R"({"replies": []})");
}

TEST_F(ViewsAndBatches, ThirtyUnchangedFeedsTakeUnderAKilobyte) {
  std::vector<CallObject> queries;
  queries.reserve(30);
  for (int number = 0; number < 30; ++number)
    queries.push_back({{"view", "latest"}, {"url", url + std::to_string(number)}});
  const auto first = post_batch(proxy, queries, {"Accept-Encoding: gzip"});
  const auto replies = CallObject::parse(decode("gzip", first.body))["replies"];
  for (std::size_t i = 0; i < queries.size(); ++i) queries[i]["etag"] = replies[i]["etag"];

  const auto again = post_batch(proxy, queries);
  EXPECT_EQ(statuses_in(again), std::vector<int>(30, 304));
  EXPECT_LT(again.body.size(), 600);
  EXPECT_EQ(again.cache(), "hit");

  origin.serve("/feed.xml7", fresh(feed("New")));
  proxy.send("PURGE", url + "7");
  std::vector<int> expected(30, 304);
  expected[7] = 200;
  EXPECT_EQ(statuses_in(post_batch(proxy, queries)), expected);
}

TEST_F(ViewsAndBatches, QueriesRunSideBySide) {
  Gate all_asked(4);
  origin.answer("*", [&](const Message& /*request*/) {
    all_asked.arrive();
    all_asked.wait();
    return fresh(feed());
  });
  std::vector<CallObject> queries;
  for (const auto* end : {"a", "b", "c", "d"})
    queries.push_back({{"view", "latest"}, {"url", url + end}});
  EXPECT_EQ(statuses_in(post_batch(proxy, queries)), std::vector<int>(4, 200));
}

TEST_F(ViewsAndBatches, TheAnswersOfABatchAreLimitedTogether) {
  origin.serve("*", fresh(feed(repeat("x", 40'000))));
  const CallObject query = {{"view", "latest"}, {"url", url}};
  EXPECT_THAT(statuses_in(post_batch(proxy, {query, query, query})),
              testing::UnorderedElementsAre(200, 200, 422));
}

}  // namespace
}  // namespace structcache::e2e
