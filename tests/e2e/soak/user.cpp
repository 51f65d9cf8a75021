#include "tests/e2e/soak/user.hpp"

#include <cmath>

#include <fmt/format.h>

#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e::soak {
namespace {

std::string describe(const Resource& resource, const Message& reply) {
  return fmt::format("{} ({})\n{}{}", resource.path(), resource.cache_control(),
                     head_text(reply.start_line, reply.headers), reply.body.substr(0, 200));
}

// `stamped` has the version as its first number.
std::size_t version_within(std::size_t oldest, const Resource& resource, const std::string& stamped,
                           const Message& reply) {
  const auto version =
      std::strtoul(stamped.c_str() + (stamped.starts_with('"') ? 1 : 0), nullptr, 10);
  EXPECT_GE(version, oldest) << "too old: " << describe(resource, reply);
  EXPECT_LE(version, resource.version()) << describe(resource, reply);
  return version;
}

}  // namespace

User::User(const Proxy& proxy, std::string origin_url, Resources& resources, Tally& tally,
           unsigned seed)
    : proxy_(proxy),
      origin_url_(std::move(origin_url)),
      resources_(resources),
      tally_(tally),
      random_(seed) {}

void User::act() {
  const auto number = pick();
  auto& resource = resources_.at(number);
  const auto lot = random_() % 200;
  if (lot < 16) {
    resource.change();
    ++tally_.changes;
  } else if (lot < 24) {
    purge(resource);
  } else if (lot < 25) {
    purge_folder(number);
  } else if (lot < 30) {
    walk_away(resource);
  } else if (lot < 170 && resource.is_document()) {
    query(resource);
  } else {
    read(resource);
  }
}

// A few resources are so popular that users meet there, and the rest overflow memory and disk.
std::size_t User::pick() {
  const auto share = std::pow(std::uniform_real_distribution()(random_), 4);
  return static_cast<std::size_t>(share * static_cast<double>(resources_.size() - 1));
}

Message User::exchange(const std::string& method, const std::string& target,
                       const Headers& headers) {
  if (!connection_) connection_.emplace(proxy_.connect());
  connection_->send(request_text(method, origin_url_ + target, headers));
  auto reply = read_message(*connection_);
  if (!reply.is_whole || reply.header("Connection") == "close" || random_() % 50 == 0) {
    connection_.reset();
  }
  return reply;
}

bool User::has_failed(const Message& reply) {
  const bool failed = !reply.is_whole || reply.status() == 502 || reply.status() == 504;
  if (failed) ++tally_.failures;
  return failed;
}

void User::read(const Resource& resource) {
  const auto oldest = resource.oldest_allowed();
  const auto lot = random_() % 10;
  const auto known_tag = resource.tag(random_() % 2 == 0 ? oldest : oldest - 1);
  const auto first = random_() % 500;
  Headers headers;
  if (lot == 0) headers.push_back(fmt::format("Range: bytes={}-", first));
  if (lot == 1) headers.push_back("If-None-Match: " + known_tag);
  const auto reply = exchange("GET", resource.path(), headers);
  if (has_failed(reply)) return;

  const auto version = version_within(oldest, resource, reply.header("ETag"), reply);
  if (reply.status() == 304) {
    ASSERT_TRUE(lot == 1 && resource.tag(version) == known_tag) << describe(resource, reply);
  } else {
    const bool is_part = lot == 0 && reply.status() == 206;
    ASSERT_TRUE(is_part || reply.status() == 200) << describe(resource, reply);
    ASSERT_TRUE(reply.body == resource.content(version).substr(is_part ? first : 0))
        << "wrong content: " << describe(resource, reply);
  }
  ++tally_.objects;
}

void User::query(const Resource& resource) {
  const auto oldest = resource.oldest_allowed();
  const auto choice = random_() % (random_() % 2 == 0 ? 10 : 100);
  const auto xpath = resource.question(choice, 0).xpath;
  constexpr std::array codings = {"identity", "identity", "gzip", "br", "zstd"};
  auto reply = exchange(
      "GET", resource.path() + "?" + percent_encode(xpath),
      {"Accept: text/plain", fmt::format("Accept-Encoding: {}", codings.at(random_() % 5))});
  if (has_failed(reply)) return;

  ASSERT_EQ(reply.status(), 200) << xpath << " on " << describe(resource, reply);
  if (reply.has("Content-Encoding")) {
    reply.body = decode(reply.header("Content-Encoding"), reply.body);
  }
  const auto version = version_within(oldest, resource, reply.body, reply);
  ASSERT_EQ(reply.body, resource.question(choice, version).answer)
      << xpath << " on " << describe(resource, reply);
  ++tally_.answers;
}

// Others may be waiting for the fetch that this starts.
void User::walk_away(const Resource& resource) {
  const auto* xpath = resource.is_document() ? "?//title" : "";
  proxy_.begin_get(origin_url_ + resource.path() + xpath).read(random_() % 2);
}

void User::purge(Resource& resource) {
  resource.change();
  const auto version = resource.version();
  if (random_() % 2 == 0) {
    purge_as_admin("url", resource.path());
  } else {
    const auto reply = proxy_.send("PURGE", origin_url_ + resource.path());
    ASSERT_THAT(reply.status(), testing::AnyOf(200, 404)) << describe(resource, reply);
  }
  resource.note_purge(version);
  ++tally_.purges;
}

void User::purge_folder(std::size_t member) {
  const auto first = member - member % Resource::per_folder;
  std::array<std::size_t, Resource::per_folder> versions{};
  for (std::size_t i = 0; i < versions.size(); ++i)
    versions.at(i) = resources_.at(first + i).version();
  purge_as_admin("prefix", resources_.at(first).folder());
  for (std::size_t i = 0; i < versions.size(); ++i)
    resources_.at(first + i).note_purge(versions.at(i));
  ++tally_.purges;
}

void User::purge_as_admin(const std::string& kind, const std::string& path) {
  auto admin = Socket::to(proxy_.admin_port());
  admin.send(request_text("POST", "/api/purge", {"Content-Type: application/json"},
                          fmt::format(R"({{"{}": "{}{}"}})", kind, origin_url_, path)));
  const auto reply = read_message(admin);
  ASSERT_EQ(reply.status(), 200) << reply.body;
}

}  // namespace structcache::e2e::soak
