#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {
namespace {

// White space in a tag is quick to read, and adds nothing to the document.
std::string padded_items(std::size_t mebibytes) {
  return repeat("<i" + repeat(" ", 1016) + ">x</i>", mebibytes << 10);
}

std::string padded_document(std::size_t mebibytes) {
  return "<t>" + padded_items(mebibytes) + "</t>";
}

std::string response_of_length(std::size_t length, const std::string& start) {
  return fresh(start, {"Content-Length: " + std::to_string(length)});
}

}  // namespace

TEST(LargeDocuments, PassThroughLessMemoryThanTheyTake) {
  const auto text = padded_document(96);
  const TempFolder folder;
  Origin origin;
  origin.serve("/plain", fresh(text));
  origin.serve("/chunked", fresh(chunk(text) + chunk(""), {"Transfer-Encoding: chunked"}));
  origin.serve("/coded", fresh(gzip(text), {"Content-Encoding: gzip"}));
  origin.serve("/private", response_text(200, {"Cache-Control: no-store"}, text));
  for (const auto& disk : {std::string("threads=1"), "cache.dir=" + folder.path()}) {
    const Proxy proxy({"limits.work_memory=32MiB", "cache.size=32MiB", disk});
    for (const std::string path : {"/plain", "/chunked", "/coded", "/private"}) {
      EXPECT_EQ(proxy.query(origin.url(path), "count(//i)").body, "98304\n") << path << disk;
    }
    EXPECT_EQ(proxy.query(origin.url("/plain"), "count(//i)").cache(), "hit");
    EXPECT_TRUE(is_sanitized || proxy.memory("VmHWM") < text.size()) << proxy.memory("VmHWM");
    proxy.await_statistic("work_bytes", 0);
  }
}

TEST(LargeDocuments, AQueryJoinsAParseWhoseStartHasGone) {
  const auto start = "<t>" + padded_items(40);
  Gate has_sent;
  Gate may_end;
  Origin origin;
  origin.script("/", [&](Message&, Socket& socket) {
    socket.send(response_of_length(start.size() + 4, start));
    has_sent.arrive();
    may_end.wait();
    socket.send("</t>");
  });
  origin.serve("/other", fresh("other"));
  const Proxy proxy({"threads=1", "limits.work_memory=32MiB"});
  auto first = proxy.begin_get(origin.url("/?/t/i[1]"), {"Accept: text/plain"});
  has_sent.wait();
  auto second = proxy.begin_get(origin.url("/"), {"XPath: count(//i)", "Accept: text/plain"});
  // The one loop has taken up that query by the time it has fetched this.
  proxy.get(origin.url("/other"));
  may_end.arrive();
  EXPECT_EQ(read_message(first).body, "x\n");
  EXPECT_EQ(read_message(second).body, "40960\n");
  EXPECT_EQ(proxy.statistic("parses"), 1);
  EXPECT_EQ(origin.request_count(), 2);
}

TEST(LargeDocuments, GetTheirDtdWithoutASecondDownload) {
  Origin origin;
  origin.serve("/", fresh("<!DOCTYPE t SYSTEM 't.dtd'>" + padded_document(20)));
  origin.serve("/t.dtd", fresh("<!ATTLIST i k CDATA 'v'>"));
  const Proxy proxy({"limits.work_memory=32MiB"});
  EXPECT_EQ(proxy.query(origin.url("/"), "count(//i[@k='v'])").body, "20480\n");
  EXPECT_EQ(origin.request_count(), 2);
}

TEST(LargeDocuments, ADownloadThatIsCutGivesNoAnswer) {
  const auto text = padded_document(8);
  Origin origin;
  origin.script("/", [&](Message&, Socket& socket) {
    socket.send(response_of_length(text.size() + 1, text));
    socket.hang_up();
  });
  const Proxy proxy;
  EXPECT_EQ(proxy.query(origin.url("/"), "count(//i)").status(), 502);
  EXPECT_EQ(proxy.statistic("cache_entries"), 0);
}

TEST(LargeDocuments, AFaultIsReportedBeforeTheEndAndRemembered) {
  Gate may_end;
  Origin origin;
  origin.script("/", [&](Message&, Socket& socket) {
    socket.send(response_of_length(1 << 30, "<t>\n</u>" + padded_items(5)));
    may_end.wait();
    socket.hang_up();
  });
  const Proxy proxy;
  for (const auto* xpath : {"/t", "//i"}) {
    EXPECT_THAT(proxy.query(origin.url("/"), xpath).detail(), HasSubstr("line 2, column 3"));
  }
  EXPECT_EQ(origin.request_count(), 1);
  may_end.arrive();
}

TEST(LargeDocuments, AnUnchangedDownloadIsNotParsedAgain) {
  Origin origin;
  origin.serve("/", stale("<!DOCTYPE t SYSTEM 't.dtd'>" + padded_document(6)));
  // Each parse asks for it.
  origin.serve("/t.dtd", response_text(200, {"Cache-Control: no-store"}, " "));
  const Proxy proxy;
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(proxy.query(origin.url("/"), "count(//i)", {"Cache-Control: no-cache"}).body,
              "6144\n");
  }
  EXPECT_EQ(origin.request_count(), 3);
}

TEST(LargeDocuments, OneThatPassesThroughUnchangedKeepsItsAnswers) {
  Origin origin;
  origin.serve("/", fresh(padded_document(20)));
  const Proxy proxy({"limits.work_memory=32MiB"});
  proxy.query(origin.url("/"), "count(//i)");
  proxy.query(origin.url("/"), "/t/i[1]", {"Cache-Control: no-cache"});
  EXPECT_EQ(origin.request_count(), 2);
  EXPECT_EQ(proxy.query(origin.url("/"), "count(//i)").cache(), "hit");
}

TEST(LargeDocuments, TheCommandShowsProgressOnlyOnATerminal) {
  const auto text = padded_document(8);
  const TempFolder folder;
  const auto file = folder.write("large.xml", text);
  Origin origin;
  origin.serve("/", fresh(text));
  const std::string on_terminal = "import pty, sys; pty.spawn(sys.argv[1:])";
  for (const auto& source : {file, origin.url("/")}) {
    EXPECT_EQ(run_structcache({"query", source, "count(//i)"}).err, "");
    const auto shown = run({"python3", "-c", on_terminal, STRUCTCACHE_BINARY, "query", source,
                            "count(//i)", "--format=text"});
    EXPECT_THAT(shown.out, HasSubstr("structcache: read 4 MiB of 8"));
    EXPECT_THAT(shown.out, testing::EndsWith("\r\x1B[K8192\r\n"));
  }
}

}  // namespace structcache::e2e
