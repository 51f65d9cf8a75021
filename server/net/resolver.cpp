#include "server/net/resolver.hpp"

#include <system_error>
#include <thread>
#include <unordered_map>

#include <arpa/inet.h>
#include <netdb.h>

#include "core/http/syntax.hpp"
#include "server/net/error.hpp"
#include "server/net/socket_address.hpp"
#include "server/net/wakeup.hpp"

namespace structcache::server {
namespace {

// The system's resolver does not tell a record's own lifetime.
constexpr Duration keep_known_name = std::chrono::seconds(30);
constexpr Duration keep_unknown_name = std::chrono::seconds(3);
constexpr std::size_t max_names = 8192;
constexpr std::size_t max_running_lookups = 256;

}  // namespace

Addresses look_up(const std::string& host) {
  if (is_in_domain(host, "invalid")) return {};  // RFC 6761 §6.4
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int error = getaddrinfo(host.c_str(), nullptr, &hints, &found);
  if (error == EAI_AGAIN || error == EAI_FAIL || error == EAI_MEMORY || error == EAI_SYSTEM) {
    const auto reason = error == EAI_SYSTEM ? std::generic_category().message(errno)
                                            : std::string(gai_strerror(error));
    throw NetError(NetError::Cause::failed_lookup,
                   "the name lookup failed for now (" + core::to_lower(reason) + ")");
  }
  if (error != 0) return {};
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
  Addresses addresses;
  for (const auto* info = found; info; info = info->ai_next) {
    if (const auto address = address_of(*info->ai_addr)) addresses.push_back(*address);
  }
  return addresses;
}

class Resolver::Table : public std::enable_shared_from_this<Table> {
 public:
  struct Answer {
    Addresses addresses;
    std::string failure;  // empty if the lookup got through
  };

  struct Name {
    Answer answer;  // not to be read before `expires` is set
    std::optional<Duration> expires;
    WaitList waiting;
  };

  Table(LookUp ask, Clock clock) : ask_(std::move(ask)), clock_(std::move(clock)) {}

  // The entry for `host`, with a signal to wait for if its lookup is under way.
  std::pair<std::shared_ptr<const Name>, std::optional<Wakeup>> find(const std::string& host) {
    const std::scoped_lock lock(mutex_);
    const auto found = names_.find(host);
    auto name = found != names_.end() ? found->second : nullptr;
    if (!name || (name->expires && *name->expires <= clock_())) name = start_lookup(host);
    if (name->expires) return {name, std::nullopt};
    return {name, name->waiting.add()};
  }

 private:
  std::shared_ptr<Name> start_lookup(const std::string& host) {
    if (running_ >= max_running_lookups) {
      throw NetError(NetError::Cause::timed_out, "too many other names are being looked up");
    }
    if (names_.size() >= max_names) {
      std::erase_if(names_, [](const auto& entry) { return entry.second->expires.has_value(); });
    }
    auto name = std::make_shared<Name>();
    std::thread([self = shared_from_this(), name, host] {
      self->finish_lookup(*name, self->answer_for(host));
    }).detach();
    ++running_;
    return names_[host] = name;
  }

  Answer answer_for(const std::string& host) const {
    try {
      return {ask_(host)};
    } catch (const NetError& error) {
      return {.failure = error.what()};
    }
  }

  // A failure says nothing about the name, so only those who waited for it hear of it.
  static Duration lifetime_of(const Answer& answer) {
    if (!answer.failure.empty()) return {};
    return answer.addresses.empty() ? keep_unknown_name : keep_known_name;
  }

  void finish_lookup(Name& name, Answer answer) {
    const std::scoped_lock lock(mutex_);
    --running_;
    name.expires = clock_() + lifetime_of(answer);
    name.answer = std::move(answer);
    name.waiting.wake_all();
  }

  const LookUp ask_;
  const Clock clock_;
  std::mutex mutex_;
  std::unordered_map<std::string, std::shared_ptr<Name>> names_;
  std::size_t running_ = 0;
};

Resolver::Resolver(LookUp ask, Clock clock)
    : table_(std::make_shared<Table>(std::move(ask), std::move(clock))) {}

Task<Addresses> Resolver::resolve(std::string host, Duration timeout) {
  if (auto known = addresses_without_lookup(host); !known.empty()) co_return known;
  const auto entry = table_->find(host);
  if (entry.second) {
    const bool answered = co_await entry.second->wait_for(timeout);
    if (!answered) throw NetError(NetError::Cause::timed_out, "the name lookup timed out");
  }
  const auto& answer = entry.first->answer;
  if (!answer.failure.empty()) throw NetError(NetError::Cause::failed_lookup, answer.failure);
  if (answer.addresses.empty()) {
    throw NetError(NetError::Cause::unknown_name, "the name has no address");
  }
  co_return answer.addresses;
}

}  // namespace structcache::server
