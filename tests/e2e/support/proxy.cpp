#include "tests/e2e/support/proxy.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace structcache::e2e {
namespace {

Arguments serve_command(Arguments command, const Arguments& settings, const std::string& log) {
  command.insert(
      command.end(),
      {STRUCTCACHE_BINARY, "serve", "--listen", "127.0.0.1:0", "--admin", "127.0.0.1:0", "--set",
       "threads=2", "--set", "limits.drain_timeout=0", "--set", "log.access=" + log, "--set",
       R"(access.only_destinations=["127.0.0.1", "::1", "localhost", "*.invalid"])"});
  for (const auto& setting : settings) {
    if (!setting.starts_with("--")) command.emplace_back("--set");
    command.push_back(setting);
  }
  return command;
}

std::uint16_t port_in(const std::string& line) {
  return static_cast<std::uint16_t>(std::stoi(line.substr(line.rfind(':') + 1)));
}

}  // namespace

Proxy::Proxy(const Arguments& settings, const Arguments& launcher)
    : process_(serve_command(launcher, settings, folder_.path("access.log"))),
      port_(port_in(process_.read_line())),
      admin_port_(port_in(process_.read_line())) {
  if (std::ranges::any_of(settings,
                          [](const auto& one) { return one.starts_with("tls.listen"); })) {
    tls_port_ = port_in(process_.read_line());
  }
}

Socket Proxy::begin_get(const std::string& target, const Headers& headers) const {
  auto socket = connect();
  socket.send(request_text("GET", target, headers));
  return socket;
}

Message Proxy::get(const std::string& target, const Headers& headers) const {
  return send("GET", target, headers);
}

Message Proxy::send(const std::string& method, const std::string& target, const Headers& headers,
                    const std::string& body) const {
  auto socket = connect();
  socket.send(request_text(method, target, headers, body));
  return method == "HEAD" ? read_head(socket) : read_message(socket);
}

Message Proxy::query(const std::string& url, const std::string& xpath, Headers headers) const {
  headers.emplace_back("Accept: text/plain");
  return get(url + "?" + percent_encode(xpath), headers);
}

std::uint64_t Proxy::statistic(const std::string& name) const {
  auto socket = Socket::to(admin_port_);
  socket.send(request_text("GET", "/api/stats"));
  return nlohmann::json::parse(read_message(socket).body).at(name);
}

void Proxy::await_statistic(const std::string& name, std::uint64_t value) const {
  for (int tries = 0; tries < 6000 && statistic(name) != value; ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  ASSERT_EQ(statistic(name), value) << name;
}

std::size_t Proxy::memory(const std::string& name) const {
  const auto status = read_file(fmt::format("/proc/{}/status", process_.id()));
  return std::stoul(status.substr(status.find(name + ":") + name.size() + 1)) * 1024;
}

void Proxy::await_log(const std::string& text, std::size_t times) const {
  const auto is_there = [&] {
    const auto log = process_.errors();
    std::size_t found = 0;
    for (auto at = log.find(text); at != std::string::npos; at = log.find(text, at + 1)) ++found;
    return found >= times;
  };
  ASSERT_TRUE(eventually(is_there)) << text << " is not in:\n" << process_.errors();
}

std::string Proxy::stop() {
  const auto finished = process_.stop();
  EXPECT_EQ(finished.status, 0) << finished.err;
  EXPECT_THAT(finished.err, Not(HasSubstr(" error: ")));
  return read_file(folder_.path("access.log")) + finished.err;
}

bool eventually(const std::function<bool()>& holds) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(40);
  while (!holds()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return true;
}

std::string fresh(const std::string& body, Headers headers) {
  headers.emplace_back("Cache-Control: max-age=3600");
  return response_text(200, headers, body);
}

std::string stale(const std::string& body, Headers headers) {
  headers.insert(headers.end(), {"Cache-Control: max-age=3600", "Age: 3600"});
  return response_text(200, headers, body);
}

std::string percent_encode(std::string_view text) {
  std::string encoded;
  for (const unsigned char c : text) {
    const bool is_kept = std::isalnum(c) != 0 || c == '/';
    encoded += is_kept ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  }
  return encoded;
}

}  // namespace structcache::e2e
