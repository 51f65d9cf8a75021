#include <nlohmann/json.hpp>

#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {
namespace {

std::string basic(const std::string& credentials) {
  return "Proxy-Authorization: Basic " + run({"base64", "-w0"}, credentials).out;
}

// One user for each kind of hash, named after its option, and all with one password.
std::string users_file(const TempFolder& folder, const std::string& bcrypt_cost = "4") {
  std::string lines =
      "# comment\n" + run({"htpasswd", "-nbB", "-C", bcrypt_cost, "B", "se:cret"}).out;
  for (const std::string kind : {"m", "s", "2", "5"})
    lines += run({"htpasswd", "-nb" + kind, kind, "se:cret"}).out;
  return "access.users_file=" + folder.write("users", lines);
}

}  // namespace

class Credentials : public testing::Test {
 protected:
  Credentials() { origin.serve("/", fresh("page")); }

  TempFolder folder;
  Origin origin;
  Proxy proxy{{users_file(folder)}};
  const std::string url = origin.url("/");
};

TEST_F(Credentials, EveryKindOfHashIsAccepted) {
  for (const std::string user : {"B", "m", "s", "2", "5"}) {
    EXPECT_EQ(proxy.get(url, {basic(user + ":se:cret")}).body, "page") << user;
    EXPECT_EQ(proxy.get(url, {basic(user + ":wrong")}).status(), 407) << user;
  }
}

TEST_F(Credentials, AreNeededForEverythingButThePacFile) {
  proxy.get(url, {basic("B:se:cret")});
  for (const auto& wrong :
       {std::string("X: none"), basic("nobody:se:cret"), basic("B"), basic(":"),
        basic(std::string("B:se:cret\0x", 11)), std::string("Proxy-Authorization: Basic !"),
        std::string("Proxy-Authorization: Bearer abcd")}) {
    const auto reply = proxy.get(url, {wrong});
    EXPECT_EQ(reply.status(), 407) << wrong;
    EXPECT_THAT(reply.header("Proxy-Authenticate"), HasSubstr("Basic realm="));
  }
  EXPECT_EQ(proxy.get("/" + url).status(), 407);
  EXPECT_EQ(proxy.send("CONNECT", "localhost:443").status(), 407);
  EXPECT_EQ(proxy.send("PURGE", url).status(), 407);
  EXPECT_EQ(proxy.get("/proxy.pac").status(), 200);
}

TEST_F(Credentials, AreCheckedOnEachRequestOfAConnection) {
  auto client = proxy.connect();
  for (const bool signs_in : {false, true, false}) {
    client.send(request_text("GET", url, signs_in ? Headers{basic("B:se:cret")} : Headers()));
    EXPECT_EQ(read_message(client).status(), signs_in ? 200 : 407);
  }
}

TEST_F(Credentials, SlowHashingDoesNotStallTheLoop) {
  const Proxy slow({users_file(folder, "13"), "threads=1"});
  const auto quick_user = basic("s:se:cret");
  slow.get(url, {quick_user});
  auto hashing = slow.begin_get(url, {basic("B:se:cret")});
  for (int i = 0; i < 5; ++i) EXPECT_EQ(slow.get(url, {quick_user}).cache(), "hit");
  EXPECT_EQ(slow.statistic("requests"), 6);
  EXPECT_EQ(read_message(hashing).status(), 200);
}

TEST_F(Credentials, ReachNeitherOriginsNorLogs) {
  const auto header = basic("B:se:cret");
  proxy.get(url, {header, "Authorization: Bearer token", "Cookie: id=session"});
  EXPECT_FALSE(origin.last_request().has("Proxy-Authorization"));
  for (const std::string way_in : {"", "/"}) {
    const auto reply =
        proxy.get(way_in + "http://me:hunter2@" + origin.authority() + "/", {header});
    EXPECT_EQ(reply.status(), 400);
    EXPECT_THAT(reply.body, Not(HasSubstr("hunter2")));
  }
  const auto log = proxy.stop();
  EXPECT_THAT(log, HasSubstr(url));
  for (const auto& secret :
       Arguments{"se:cret", header.substr(header.rfind(' ') + 1), "token", "session", "hunter2"}) {
    EXPECT_THAT(log, Not(HasSubstr(secret)));
  }
}

TEST(AccessLog, HasOneLineOfJsonPerRequestWhateverTheClientSent) {
  Origin origin;
  origin.serve("/", fresh("<t>a</t>"));
  Proxy proxy({"threads=1", "log.level=off"});
  proxy.get(origin.url("/"));
  proxy.get(origin.url("/"));
  const auto hostile = proxy.get(origin.url("/?/t[\"\\%0D%0AX-Set:%20a%1B%FF\xFF{}"));
  EXPECT_EQ(hostile.status(), 400);
  EXPECT_FALSE(hostile.has("X-Set"));
  EXPECT_FALSE(hostile.detail().empty());

  std::vector<nlohmann::json> lines;
  std::istringstream log(proxy.stop());
  for (std::string line; std::getline(log, line);) lines.push_back(nlohmann::json::parse(line));
  ASSERT_EQ(lines.size(), 3);
  EXPECT_EQ(lines[0]["cache"], "uri-miss");
  EXPECT_EQ(lines[1]["cache"], "hit");
  EXPECT_EQ(lines[1]["client"], "127.0.0.1");
  EXPECT_EQ(lines[1]["url"], origin.url("/"));
  EXPECT_EQ(lines[1]["bytes"], 8);
  EXPECT_EQ(lines[2]["status"], 400);
}

}  // namespace structcache::e2e
