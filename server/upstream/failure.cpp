#include "server/upstream/failure.hpp"

#include <fmt/format.h>

namespace structcache::server {
namespace {

ProblemKind kind_of(NetError::Cause cause) {
  using enum NetError::Cause;
  switch (cause) {
    case timed_out:
      return problems::connect_timeout;
    case refused:
      return problems::refused;
    case unreachable:
      return problems::unreachable;
    case unknown_name:
      return problems::unknown_name;
    case certificate:
      return problems::bad_certificate;
    case tls:
      return problems::tls_failure;
    case broken:
      break;
  }
  return problems::connection_lost;
}

}  // namespace

Problem failure_to_connect(const NetError& error, std::string_view peer) {
  const auto* advice = error.cause() == NetError::Cause::certificate
                           ? "To trust a private authority, set upstream.ca_file."
                           : "Check the URL, or try again later.";
  return {kind_of(error.cause()),
          fmt::format("Cannot connect to {}: {}. {}", peer, error.what(), advice)};
}

Problem failure_to_answer(const NetError& error, std::string_view peer) {
  if (error.cause() == NetError::Cause::timed_out) {
    return {problems::response_timeout,
            fmt::format("{} was silent for too long (upstream.timeout). Try again later.", peer)};
  }
  return {kind_of(error.cause()),
          fmt::format("The connection to {} failed: {}. Try again later.", peer, error.what())};
}

}  // namespace structcache::server
