#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {

using Sources = FeedTest;

TEST_F(Sources, AreReadAsTheyAreReallyServed) {
  struct Case {
    Headers headers;
    std::string bytes;
    std::string text;
  };
  const std::string latin1 = "<?xml version='1.0' encoding='ISO-8859-1'?>";
  const std::vector<Case> cases = {
      {{"Content-Type: text/xml; charset=windows-1251"},
       "<?xml version='1.0' encoding='UTF-8'?><t>\xE4\xE0</t>",
       "да"},
      {{}, latin1 + "<t>\xC3\xA9</t>", "é"},
      {{}, "\n\n" + latin1 + "<t>\x93q\x94</t>", "“q”"},
      {{}, "<?xml version='1.0' encoding='Shift_JIS'?><t>\x93\xFA</t>", "日"},
      {{}, std::string("\xFF\xFE<\0t\0>\0\xE9\0<\0/\0t\0>\0", 18), "é"},
      {{}, "<t>Ni&ntilde;o ?x=1&y=2 &amp;nbsp;</t>", "Niño ?x=1&y=2 &nbsp;"},
      {{}, "<t>a\x01&#2;<![CDATA[\x03-]]></t> junk", "a-"},
      {{"Content-Type: text/html"}, "<t>a</t>", "a"},
      {{"Content-Type: text/plain"}, gzip("<t>a</t>"), "a"},
      {{"Content-Encoding: gzip"}, gzip("<t>a</t>"), "a"},
      {{"Content-Type: application/gzip"}, "<t>a</t>", "a"},
  };
  for (std::size_t i = 0; i < cases.size(); ++i) {
    const auto path = "/" + std::to_string(i) + ".xml.gz";
    origin.serve(path, fresh(cases[i].bytes, cases[i].headers));
    EXPECT_EQ(proxy.query(origin.url(path), "/t").body, cases[i].text + "\n") << i;
    EXPECT_EQ(proxy.get(origin.url(path)).body, cases[i].bytes) << i;
  }
}

TEST_F(Sources, ARepairIsReportedAndStrictModeRefusesIt) {
  origin.serve("/feed.xml", fresh(feed("this & that")));
  EXPECT_EQ(proxy.query(url, "//item[1]").header("XML-Repairs"), "bare-ampersand");
  EXPECT_EQ(Proxy({"xml.strict=true"}).query(url, "//item[1]").status(), 502);
}

TEST_F(Sources, BrokenXmlIsA502WithLineAndColumn) {
  for (const auto* broken : {"<rss>\n<item>One</item>", "<rss>\n<item>One</b></rss>"}) {
    origin.serve("/feed.xml", response_text(200, {}, broken));
    const auto reply = proxy.query(url, "//item");
    EXPECT_EQ(reply.status(), 502);
    EXPECT_THAT(reply.detail(), HasSubstr("line 2, column"));
  }
}

TEST_F(Sources, ABrokenDocumentIsParsedOnceForEachVersion) {
  const std::string broken = "<!DOCTYPE t SYSTEM 't.dtd'><t></u>";
  origin.serve("/feed.xml", fresh(broken));
  // Each parse asks for it.
  origin.serve("/t.dtd", response_text(200, {"Cache-Control: no-store"}, " "));
  const auto first = proxy.query(url, "/t");
  EXPECT_EQ(first.status(), 502);
  EXPECT_EQ(proxy.query(url, "//u").detail(), first.detail());
  EXPECT_EQ(origin.request_count(), 2);
  EXPECT_EQ(proxy.query(url, "//u", {"Cache-Control: no-cache"}).detail(), first.detail());
  EXPECT_EQ(origin.request_count(), 3);
  EXPECT_EQ(proxy.get(url).body, broken);

  origin.serve("/feed.xml", fresh(feed()));
  EXPECT_EQ(proxy.query(url, "//item[1]", {"Cache-Control: no-cache"}).body, "One\n");
}

TEST_F(Sources, ADownloadThatIsCutGivesNoAnswerEvenIfItParses) {
  origin.script("/feed.xml", [](Message&, Socket& socket) {
    socket.send(fresh(feed(), {"Content-Length: 9999"}));
    socket.hang_up();
  });
  EXPECT_EQ(proxy.query(url, "//item").status(), 502);
  EXPECT_EQ(proxy.statistic("cache_entries"), 0);
}

TEST_F(Sources, ADocumentOverTheLimitIsA502) {
  const Proxy strict({"xml.max_size=100KiB"});
  const auto large = feed(repeat("x", 400'000));
  for (const auto& response :
       {fresh(large), fresh(chunk(large) + chunk(""), {"Transfer-Encoding: chunked"})}) {
    origin.serve("/feed.xml", response);
    const auto reply = strict.query(url, "//item[2]");
    EXPECT_EQ(reply.status(), 502);
    EXPECT_THAT(reply.detail(), HasSubstr("xml.max_size"));
  }
}

TEST_F(Sources, RedirectsAreFollowedSoThatTheXPathIsKept) {
  origin.serve("/a/old", response_text(308, {"Location: ../b/older?x#part"}));
  origin.serve("/b/older?x", response_text(301, {"Location: " + url}));
  EXPECT_EQ(proxy.query(origin.url("/a/old"), "//item[1]").body, "One\n");

  const auto again = proxy.query(origin.url("/a/old"), "//item[1]");
  EXPECT_EQ(again.cache(), "hit");
  EXPECT_THAT(again.header("Cache-Control"), testing::MatchesRegex("max-age=(2..|3..)"));
  EXPECT_EQ(proxy.query(url, "//item[1]").header("Cache-Control"), "max-age=3600");
}

TEST_F(Sources, AnAnswerIsNoMoreCacheableThanItsRedirect) {
  origin.serve("/latest", response_text(302, {"Location: /feed.xml"}));
  proxy.query(url, "//item[1]");
  const auto reply = proxy.query(origin.url("/latest"), "//item[1]");
  EXPECT_EQ(reply.cache(), "uri-miss");
  EXPECT_EQ(reply.header("Cache-Control"), "private, max-age=0");
}

TEST_F(Sources, CredentialsDoNotFollowARedirectToAnotherOrigin) {
  Origin other;
  other.serve("/away", response_text(302, {"Location: " + url}));
  const Headers secrets = {"Authorization: Bearer x", "Cookie: a=b", "X-Api-Key: k"};
  EXPECT_EQ(proxy.query(other.url("/away"), "//item[1]", secrets).body, "One\n");
  for (const auto* name : {"Authorization", "Cookie", "X-Api-Key"}) {
    EXPECT_TRUE(other.last_request().has(name));
    EXPECT_FALSE(origin.last_request().has(name));
  }
}

TEST_F(Sources, ASiteAtTheEndOfARedirectCannotSpeakForTheFirst) {
  Origin other;
  other.serve("/away", response_text(302, {"Location: " + url}));
  origin.serve("/feed.xml", fresh(feed(), {"Set-Cookie: a=b", "Access-Control-Allow-Origin: *"}));
  for (const auto* name : {"Set-Cookie", "Access-Control-Allow-Origin"}) {
    EXPECT_TRUE(proxy.query(url, "/rss").has(name));
    EXPECT_FALSE(proxy.query(other.url("/away"), "/rss").has(name));
  }
}

TEST_F(Sources, AnAnswerMadeWhileTheDtdWasDownIsNotKept) {
  origin.serve("/feed.xml", fresh("<!DOCTYPE t SYSTEM 't.dtd'><t/>"));
  origin.serve("/t.dtd", response_text(503));
  EXPECT_EQ(proxy.query(url, "string(/t/@by)").body, "\n");
  origin.serve("/t.dtd", fresh("<!ATTLIST t by CDATA 'default'>"));
  EXPECT_EQ(proxy.query(url, "string(/t/@by)").body, "default\n");
}

TEST_F(Sources, ARedirectObeysTheAccessRules) {
  Origin other;
  other.serve("/away", response_text(302, {"Location: " + url}));
  const Proxy guarded({"access.denied_destinations=[\"" + origin.authority() + "\"]"});
  EXPECT_EQ(guarded.query(other.url("/away"), "/rss").status(), 403);
  EXPECT_EQ(origin.connection_count(), 0);
}

TEST_F(Sources, ARedirectLoopEnds) {
  origin.serve("/feed.xml", response_text(302, {"Location: feed.xml"}));
  EXPECT_THAT(proxy.get(url, {"XPath: /rss"}).detail(), HasSubstr("redirects more than 10 times"));
}

TEST_F(Sources, ADtdComesThroughTheCacheWithoutCredentials) {
  origin.serve("/dtd/t.dtd", fresh(R"(<!ENTITY % more SYSTEM "more.ent"> %more;)"));
  origin.serve("/dtd/more.ent", fresh(R"(<!ENTITY who "the DTD">)"));
  origin.serve("/feed.xml",
               response_text(200, {}, R"(<!DOCTYPE t SYSTEM "dtd/t.dtd"><t>&who;</t>)"));

  EXPECT_EQ(proxy.query(url, "/t", {"Authorization: Bearer x", "Cookie: a=b"}).body, "the DTD\n");
  EXPECT_EQ(origin.last_request().target(), "/dtd/more.ent");
  EXPECT_FALSE(origin.last_request().has("Authorization"));
  EXPECT_FALSE(origin.last_request().has("Cookie"));
  EXPECT_EQ(proxy.query(url, "/t").body, "the DTD\n");
  EXPECT_EQ(origin.request_count(), 4);
}

TEST_F(Sources, ADtdElsewhereIsReadOnlyThroughTheCatalogue) {
  Origin other;
  const TempFolder folder;
  const auto file = folder.write("t.dtd", R"(<!ATTLIST t by CDATA "default">)");
  other.serve("/t.dtd", fresh(read_file(file)));
  origin.serve("/moved.dtd", response_text(302, {"Location: " + other.url("/t.dtd")}));
  for (const auto& dtd : {other.url("/t.dtd"), "file://" + file, origin.url("/moved.dtd")}) {
    origin.serve("/feed.xml", response_text(200, {}, "<!DOCTYPE t PUBLIC 'T' '" + dtd + "'><t/>"));
    EXPECT_EQ(proxy.query(url, "count(/t/@by)").body, "0\n") << dtd;
  }
  EXPECT_EQ(other.connection_count(), 0);

  for (const auto& entry : {file, other.url("/t.dtd")}) {
    EXPECT_EQ(Proxy({R"(xml.catalogue={"T": ")" + entry + "\"}"}).query(url, "/t/@by").body,
              "default\n");
  }
}

}  // namespace structcache::e2e
