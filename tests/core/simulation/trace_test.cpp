#include "core/simulation/trace/trace.hpp"

#include <filesystem>
#include <fstream>

#include <gmock/gmock.h>
#include <unistd.h>
#include <zlib.h>

namespace structcache::core::simulation {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;
using testing::ElementsAre;
using testing::EndsWith;
using testing::FieldsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;
using testing::UnorderedElementsAre;

class TraceTest : public testing::Test {
 protected:
  TraceTest() { std::filesystem::create_directory(folder_); }
  ~TraceTest() override { std::filesystem::remove_all(folder_); }

  std::string write(const std::string& content, const std::string& name = "log") const {
    std::ofstream(folder_ / name, std::ios::binary) << content;
    return folder_ / name;
  }

  std::string write_gzipped(const std::string& content) const {
    auto path = write("", "log.gz");
    auto* file = gzopen(path.c_str(), "wb");
    gzwrite(file, content.data(), static_cast<unsigned>(content.size()));
    gzclose(file);
    return path;
  }

  static Trace read_path(const std::string& path) { return read_trace(std::vector{path}); }
  Trace read(const std::string& content) const { return read_path(write(content)); }

  static void expect_refusal(const std::string& path, const std::string& cause) {
    EXPECT_THAT([&] { read_path(path); }, ThrowsMessage<TraceError>(HasSubstr(cause)));
  }

 private:
  std::filesystem::path folder_ =
      testing::TempDir() + "structcache-trace-" + std::to_string(getpid());
};

auto is_request(Duration time, std::uint32_t client, ObjectId object) {
  return FieldsAre(TimePoint(time), client, object);
}

auto is_skipped(const std::string& reason, std::size_t count, int first_line) {
  return FieldsAre(HasSubstr(reason), count, EndsWith(":" + std::to_string(first_line)));
}

TEST_F(TraceTest, EachSizeOfAnObjectIsAnObjectOfItsOwn) {
  const auto workload = read("time,client,object,size\n0,x,a,10\n1.5,y,a,11\n2,x,a,10\n").workload;
  EXPECT_THAT(workload.sizes, ElementsAre(10, 11));
  EXPECT_THAT(workload.requests,
              ElementsAre(is_request(0s, 0, 0), is_request(1500ms, 1, 1), is_request(2s, 0, 0)));
}

TEST_F(TraceTest, ReadsCsvHoweverItWasSaved) {
  for (
      const auto& content : {
          "\xEF\xBB\xBFtime,object,size\r\n1,a,10\r\n2,b,20\r\n"s,
          "time,object,size\r1,a,10\r2,b,20"s,
          "Bytes; URL ;Timestamp;Note\n10;\"a;\"\"x\";1,0\n;;;\n2.0E+01;b;2;hello\n"s,
          "time\tobject\tsize\n1970-01-01T00:00:01Z\ta\t10\n1970-01-01 01:00:02+01:00\tb\t20\n"s,
          "\xFF\xFEt\0i\0m\0e\0,\0k\0e\0y\0,\0s\0i\0z\0e\0\n\0001\0,\0\x2c\x04,\0001\0000\0\n\0002\0,\0b\0,\0002\0000\0"s,
      }) {
    const auto trace = read(content);
    EXPECT_THAT(trace.skipped, IsEmpty()) << content;
    EXPECT_THAT(trace.workload.sizes, ElementsAre(10, 20)) << content;
    EXPECT_THAT(trace.workload.requests, ElementsAre(is_request(1s, 0, 0), is_request(2s, 0, 1)))
        << content;
  }
}

TEST_F(TraceTest, CountsAndExplainsTheRowsItSkips) {
  const auto trace = read(
      "Export\r\ntime,object,size\r\n1,a,1.000\r\n1,a,-4\r\n1,a,1,000\r\nnoon,a,5\r\n1,\"a,5\r\n1,,"
      "5\r\n1,a,5\r\n");
  EXPECT_EQ(trace.workload.requests.size(), 1);
  EXPECT_THAT(trace.skipped,
              UnorderedElementsAre(is_skipped("size", 2, 3), is_skipped("before the header", 1, 1),
                                   is_skipped("more fields", 1, 5), is_skipped("time", 1, 6),
                                   is_skipped("quote", 1, 7), is_skipped("no object", 1, 8)));
}

TEST_F(TraceTest, ReadsCommonLogFormatAndItsRelatives) {
  const auto trace = read(R"(h1 - - [01/Jan/1970:01:00:09 +0100] "GET /a HTTP/1.0" 200 10
h2 - al [01/Jan/1970:00:00:05 +0000] "GET /a HTTP/1.1" 200 10 "http://from/" "Agent [en]"
site:80 h1 - - [02/Feb/1970:00:00:00 -0030] "GET /a HTTP/1.1" 200 10
h1 - - [01/Jan/1970:00:00:10 +0000] "GET /say\"hi\" HTTP/1.1" 200 -
h1 - - [01/Jan/1970:00:00:11 +0000] "POST /a HTTP/1.1" 200 10
h1 - - [01/Jan/1970:00:00:12 +0000] "GET /a HTTP/1.1" 304 0
h1 - - [31/Feb/1970:00:00:13 +0000] "GET /a HTTP/1.1" 200 10
h1 - - [01/Jan/1970:00:00:14 +0000] "GET /a HT)");
  EXPECT_THAT(trace.workload.sizes, ElementsAre(10, 10, 0));
  EXPECT_THAT(trace.workload.requests,
              ElementsAre(is_request(5s, 1, 0), is_request(9s, 0, 0), is_request(10s, 0, 2),
                          is_request(32 * 24h + 30min, 0, 1)));
  EXPECT_THAT(trace.skipped,
              UnorderedElementsAre(is_skipped("not in Common Log Format", 2, 7),
                                   is_skipped("not a GET", 1, 5), is_skipped("304", 1, 6)));
}

TEST_F(TraceTest, FindsTheClientAndTheSiteBehindACollectorsPrefix) {
  const auto trace = read(R"(h1 - - [01/Jan/1970:00:00:01 +0000] "GET /a HTTP/1.0" 200 10
Jan  1 00:00:02 h1 - Ann Lee [01/Jan/1970:00:00:02 +0000] "GET /a HTTP/1.0" 200 10
web[7]: site:80 h2 - - [01/Jan/1970:00:00:03 +0000] "GET /a HTTP/1.0" 200 10)");
  EXPECT_THAT(trace.workload.requests,
              ElementsAre(is_request(1s, 0, 0), is_request(2s, 0, 0), is_request(3s, 1, 1)));
}

TEST_F(TraceTest, CountsAndExplainsTheJsonLinesItSkips) {
  const std::string start =
      R"({"time":"1970-01-01T00:00:01.000Z","method":"GET","url":"/a","status":200,"bytes":5)";
  const auto trace = read(start + "}\n" + start + R"(,"error":"timed out"})" + "\n" + start);
  EXPECT_THAT(trace.workload.requests, ElementsAre(is_request(1s, 0, 0)));
  EXPECT_THAT(trace.skipped,
              UnorderedElementsAre(is_skipped("cut short", 1, 2), is_skipped("JSON", 1, 3)));
}

TEST_F(TraceTest, SquidsHitsAndMissesAreOneObjectThoughTheirHeadersDiffer) {
  const auto trace = read(
      R"(1.250     80 10.0.0.1 TCP_MISS/200 5300 GET http://h/a - HIER_DIRECT/10.0.0.9 text/html
2.000      0 10.0.0.2 TCP_MEM_HIT/200 5309 GET http://h/a - HIER_NONE/- text/html
3.000     70 10.0.0.2 TCP_REFRESH_MODIFIED/200 9000 GET http://h/a - HIER_DIRECT/10.0.0.9 text/html
4.000     70 10.0.0.2 TCP_MISS_ABORTED/200 100 GET http://h/a - HIER_DIRECT/10.0.0.9 text/html
5.000     70 10.0.0.2 TCP_MISS/200 100 GET http://h/find? - HIER_DIRECT/10.0.0.9 text/html
6.000    900 10.0.0.2 TCP_TUNNEL/200 100 CONNECT h:443 - HIER_DIRECT/10.0.0.9 -
)");
  EXPECT_THAT(trace.workload.requests,
              ElementsAre(is_request(1250ms, 0, 0), is_request(2s, 1, 0), is_request(3s, 1, 1)));
  EXPECT_THAT(trace.skipped, UnorderedElementsAre(is_skipped("cut short", 1, 4),
                                                  is_skipped("strip_query_terms", 1, 5),
                                                  is_skipped("not a GET", 1, 6)));
}

TEST_F(TraceTest, MergesFilesByTime) {
  const std::vector paths = {write("time,object,size\n1,a,5\n3,a,5\n"),
                             write_gzipped("time,object,size\n2,b,5\n")};
  EXPECT_THAT(read_trace(paths).workload.requests,
              ElementsAre(is_request(1s, 0, 0), is_request(2s, 0, 1), is_request(3s, 0, 0)));
}

TEST_F(TraceTest, ReadsAcrossBlocksAndNoticesAGzipFileThatIsCutShort) {
  std::string content = "object,size\r\n";
  for (int row = 0; row < 30'000; ++row) content += std::to_string(row) + ",7\r\n";
  const auto path = write_gzipped(content + "last,x\r\n");
  const auto trace = read_path(path);
  EXPECT_EQ(trace.workload.total_bytes(), 7 * 30'000);
  EXPECT_THAT(trace.skipped, UnorderedElementsAre(is_skipped("size", 1, 30'002)));

  std::filesystem::resize_file(path, std::filesystem::file_size(path) / 2);
  expect_refusal(path, "cut short");
}

TEST_F(TraceTest, SaysWhyAFileIsOfNoUse) {
  expect_refusal(write("") + ".missing", "log.missing: No such file");
  expect_refusal(testing::TempDir(), "directory");
  expect_refusal(write(""), "no request to replay");
  expect_refusal(write("object,size\na,big\n"), "log:2: has a size");
  expect_refusal(write("0,1,1,1839\n"), "unknown format");
  expect_refusal(write(std::string(1'200'000, 'x')), "over 1 MiB");
}

}  // namespace
}  // namespace structcache::core::simulation
