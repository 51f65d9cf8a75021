#include <fmt/format.h>
#include <unistd.h>

#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {
namespace {

// It reports what it got from a script of its own site, a WebSocket, and the gateway.
constexpr std::string_view browser_page = R"html(<!DOCTYPE html>
<script src="/script.js"></script>
<script>
async function main() {{
  const socket = new WebSocket(location.origin.replace("http", "ws") + "/socket");
  const message = await new Promise((resolve, reject) => {{
    socket.onmessage = event => resolve(event.data);
    socket.onerror = () => reject("no WebSocket");
  }});
  const feed = "{gateway}/" + location.origin + "/feed.xml";
  const byUrl = await fetch(feed + "?" + encodeURIComponent('//i[@n="é 2"]'),
                            {{headers: {{Accept: "application/json"}}}});
  const byHeader = await fetch(feed, {{headers: {{XPath: "count(//i)", Accept: "text/plain"}}}});
  return [fromScript, message, (await byUrl.json()).results[0].i["#text"], await byHeader.text()];
}}
main().catch(String).then(report => fetch("/report", {{method: "POST", body: String(report)}}));
</script>)html";

std::string base64_digest(const std::string& algorithm, const std::string& bytes) {
  return run({"base64", "-w0"}, run({"openssl", "dgst", "-" + algorithm, "-binary"}, bytes).out)
      .out;
}

std::string public_key_pin(const Certificate& certificate) {
  return base64_digest(
      "sha256",
      run({"openssl", "pkey", "-in", certificate.key(), "-pubout", "-outform", "der"}).out);
}

void greet_over_websocket(Message& request, Socket& socket) {
  const auto key = request.header("Sec-WebSocket-Key") + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
  socket.send(response_text(101,
                            {"Connection: Upgrade", "Upgrade: websocket",
                             "Sec-WebSocket-Accept: " + base64_digest("sha1", key)},
                            "\x81\x05hello"));
  socket.read_to_end();
}

Arguments chromium_command(const TempFolder& profile, const Arguments& more) {
  Arguments command = {"chromium",
                       "--headless",
                       "--disable-gpu",
                       "--no-first-run",
                       "--disable-background-networking",
                       "--disable-component-update",
                       "--disable-sync",
                       "--disable-quic",
                       "--user-data-dir=" + profile.path(),
                       "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"};
  if (geteuid() == 0) command.emplace_back("--no-sandbox");
  command.insert(command.end(), more.begin(), more.end());
  return command;
}

// It reports what each route gave it.
constexpr std::string_view app_page = R"html(<!DOCTYPE html>
<script>
async function main() {
  const api = location.hash.slice(1);
  const query = {url: location.origin + "/feed.xml", xpath: "//i[@n = $n]", vars: {n: "é 2"},
                 fields: {text: "."}};
  const headers = {Authorization: "Bearer web-key", "Content-Type": "application/json"};
  const ask = (method, route, body) => fetch(api + route, {method, headers, body: JSON.stringify(body)});
  const got = await fetch(api + "/query?" + new URLSearchParams(
    {url: query.url, xpath: query.xpath, "var.n": "é 2", "field.text": "."}), {headers: {"X-Api-Key": "web-key"}});
  const queried = await ask("QUERY", "/query", query);
  const batch = await ask("POST", "/batch", {queries: [{...query, etag: got.headers.get("ETag")}]});
  const refused = await fetch(api + "/query?key=wrong");
  return [(await got.json()).results[0].text, queried.headers.get("Cache-Status").includes("; hit"),
          (await batch.json()).replies[0].status, (await refused.json()).status];
}
main().catch(String).then(report => fetch("/report", {method: "POST", body: String(report)}));
</script>)html";

}  // namespace

TEST(ChromiumApp, CallsTheRoutesFromAnotherOriginWithAKey) {
  if (!is_installed("chromium")) GTEST_SKIP() << "install chromium";
  Gate reported;
  std::string report;
  Origin origin;
  const Proxy proxy({fmt::format(R"(access.only_destinations=["{}"])", origin.authority()),
                     "access.destinations=127.0.0.1", "gateway.cors_origins=http://127.0.0.1:*",
                     R"(api.keys=[{"name": "web", "key": "web-key"}])"});
  origin.serve("/", fresh(std::string(app_page), {"Content-Type: text/html; charset=utf-8"}));
  origin.serve("/feed.xml", fresh("<t><i n='é 1'>one</i><i n='é 2'>two</i></t>"));
  origin.answer("/report", [&](const Message& request) {
    report = request.body;
    reported.arrive();
    return response_text(204);
  });

  const TempFolder profile;
  Process browser(
      chromium_command(profile, {"--no-proxy-server", origin.url("/#" + proxy.url() + "/v1")}));
  reported.wait();
  browser.stop();
  EXPECT_EQ(report, "two,true,304,401");
}

class Chromium : public testing::TestWithParam<std::string> {};

INSTANTIATE_TEST_SUITE_P(Over, Chromium, testing::Values("http", "https"),
                         [](const auto& scheme) { return scheme.param; });

TEST_P(Chromium, LoadsAPageAWebSocketAndAnswersFromTheGateway) {
  if (!is_installed("chromium")) GTEST_SKIP() << "install chromium";
  const Certificate certificate;
  Gate reported;
  std::string report;
  Origin origin({GetParam() == "https" ? &certificate : nullptr});
  Proxy proxy({fmt::format(R"(access.only_destinations=["{}"])", origin.authority()),
               fmt::format("access.connect_ports=[{}]", origin.port()),
               fmt::format(R"(gateway.cors_origins=["{}"])", origin.url()),
               "upstream.ca_file=" + certificate.file(), "tls.listen=127.0.0.1:0",
               "tls.certificate=" + certificate.file(), "tls.key=" + certificate.key()});
  const auto gateway =
      fmt::format("127.0.0.1:{}", GetParam() == "https" ? proxy.tls_port() : proxy.port());

  origin.serve("/",
               fresh(fmt::format(browser_page, fmt::arg("gateway", GetParam() + "://" + gateway)),
                     {"Content-Type: text/html; charset=utf-8"}));
  origin.serve("/script.js", fresh("const fromScript = 'script';"));
  origin.serve("/feed.xml", fresh("<t><i n='é 1'>one</i><i n='é 2'>two</i></t>"));
  origin.script("/socket", greet_over_websocket);
  origin.answer("/report", [&](const Message& request) {
    report = request.body;
    reported.arrive();
    return response_text(204);
  });

  const TempFolder profile;
  Process browser(chromium_command(
      profile,
      {"--proxy-server=" + proxy.url(), "--proxy-bypass-list=<-loopback>;" + gateway,
       "--ignore-certificate-errors-spki-list=" + public_key_pin(certificate), origin.url("/")}));
  reported.wait();
  browser.stop();

  EXPECT_EQ(report, "script,hello,two,2\n");
  EXPECT_THAT(proxy.stop(), HasSubstr(R"("method":"CONNECT","url":")" + origin.authority() +
                                      R"(","status":200)"));
}

}  // namespace structcache::e2e
