#pragma once

#include <functional>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/e2e/support/origin.hpp"

namespace structcache::e2e {

using testing::HasSubstr;
using testing::Not;

// The real daemon, which may reach nothing but loopback. It must end cleanly, so that a sanitizer's
// finding fails the test.
class Proxy {
 public:
  // Each setting is KEY=VALUE, or an option such as --config=FILE.
  // `launcher` is a command that runs its arguments.
  explicit Proxy(const Arguments& settings = {}, const Arguments& launcher = {});
  ~Proxy() { stop(); }

  std::uint16_t port() const { return port_; }
  std::uint16_t admin_port() const { return admin_port_; }
  std::uint16_t tls_port() const { return tls_port_; }
  std::string url() const { return "http://127.0.0.1:" + std::to_string(port_); }

  Socket connect() const { return Socket::to(port_); }
  // Sends a GET, and leaves the reply to be read.
  Socket begin_get(const std::string& target, const Headers& headers = {}) const;

  // Each uses a connection of its own.
  Message get(const std::string& target, const Headers& headers = {}) const;
  Message send(const std::string& method, const std::string& target, const Headers& headers = {},
               const std::string& body = "") const;
  // The text answer to `url?xpath`.
  Message query(const std::string& url, const std::string& xpath, Headers headers = {}) const;

  // A member of /api/stats.
  std::uint64_t statistic(const std::string& name) const;
  // Returns once the statistic has this value, and fails the test if it never does.
  void await_statistic(const std::string& name, std::uint64_t value) const;
  // A line of /proc/PID/status, such as VmHWM, in bytes.
  std::size_t memory(const std::string& name) const;

  Process& process() { return process_; }
  void signal(int number) const { process_.signal(number); }
  // Returns once its standard error has this text so many times, and fails the test if it never
  // does.
  void await_log(const std::string& text, std::size_t times = 1) const;

  // Gives all that it has logged.
  std::string stop();

 private:
  TempFolder folder_;
  Process process_;
  std::uint16_t port_ = 0;
  std::uint16_t admin_port_ = 0;
  std::uint16_t tls_port_ = 0;
};

// Polls. False if it takes far too long.
bool eventually(const std::function<bool()>& holds);

// A 200 that stays fresh throughout a test.
std::string fresh(const std::string& body, Headers headers = {});
// A 200 that has just gone stale when it arrives.
std::string stale(const std::string& body, Headers headers = {});

std::string percent_encode(std::string_view text);

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr bool is_sanitized = true;
#else
constexpr bool is_sanitized = false;
#endif

}  // namespace structcache::e2e
