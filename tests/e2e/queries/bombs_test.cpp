#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {
namespace {

std::string nested_entities() {
  std::string dtd = R"(<!ENTITY e0 "lol">)";
  for (int i = 1; i <= 12; ++i) {
    dtd += "<!ENTITY e" + std::to_string(i) + " \"" +
           repeat("&e" + std::to_string(i - 1) + ";", 10) + "\">";
  }
  return "<!DOCTYPE t [" + dtd + "]><t>&e12;</t>";
}

// The daemon has one loop, and a cap on its memory that the unchecked work would pass many times.
void expect_refused_while_hits_flow(const std::string& document, const std::string& xpath,
                                    int status) {
  Origin origin;
  origin.serve("/bomb.xml", fresh(document));
  origin.serve("/feed.xml", fresh(feed()));
  const Proxy proxy({"threads=1"},
                    is_sanitized ? Arguments() : Arguments{"prlimit", "--data=536870912"});
  proxy.query(origin.url("/feed.xml"), "//item[1]");

  std::atomic<bool> is_answered = false;
  Message refusal;
  const std::jthread attacker([&] {
    refusal = proxy.query(origin.url("/bomb.xml"), xpath);
    is_answered = true;
  });
  auto client = proxy.connect();
  do {
    client.send(request_text("GET", origin.url("/feed.xml?//item[1]"), {"Accept: text/plain"}));
    ASSERT_EQ(read_message(client).cache(), "hit");
  } while (!is_answered);
  EXPECT_EQ(refusal.status(), status) << refusal.body.substr(0, 300);
}

}  // namespace

TEST(Bombs, NestedEntities) {
  expect_refused_while_hits_flow(nested_entities(), "/t", 502);
}

TEST(Bombs, OneLargeEntityUsedOften) {
  expect_refused_while_hits_flow("<!DOCTYPE t [<!ENTITY e '" + repeat("x", 100'000) + "'>]><t>" +
                                     repeat("&e;", 100'000) + "</t>",
                                 "/t", 502);
}

TEST(Bombs, Gzip) {
  expect_refused_while_hits_flow(gzip("<t>") + repeat(gzip(repeat(" ", 1 << 20), 16), 256), "/t",
                                 502);
}

TEST(Bombs, OneEndlessToken) {
  // With too much noise for its ratio to give it away.
  std::string comment;
  for (unsigned i = 0; i < 1000; ++i) comment += std::to_string(i * i * i) + repeat("x", 1000);
  expect_refused_while_hits_flow(gzip("<t><!--") + repeat(gzip(comment), 1000), "/t", 502);
}

TEST(Bombs, DeepNesting) {
  expect_refused_while_hits_flow(repeat("<t>", 1'000'000) + repeat("</t>", 1'000'000), "/t", 502);
}

TEST(Bombs, ARunawayQuery) {
  expect_refused_while_hits_flow("<t>" + repeat("<i>x</i>", 20'000) + "</t>",
                                 "count(//*[count(following::*[count(preceding::*) > 1]) > 1])",
                                 422);
}

TEST(Bombs, ARunawayAnswer) {
  expect_refused_while_hits_flow(repeat("<t>", 1000) + repeat("x", 4 << 20) + repeat("</t>", 1000),
                                 "//t", 422);
}

}  // namespace structcache::e2e
