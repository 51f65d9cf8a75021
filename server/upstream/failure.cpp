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
    case failed_lookup:
      return problems::unknown_name;
    case unknown_authority:
    case certificate:
      return problems::bad_certificate;
    case tls:
      return problems::tls_failure;
    case broken:
      break;
  }
  return problems::connection_lost;
}

std::string_view advice_on(NetError::Cause cause) {
  using enum NetError::Cause;
  if (cause == unknown_authority) return "To trust a private authority, set upstream.ca_file.";
  if (cause == certificate) return "Check the URL, or have the certificate replaced.";
  if (cause == failed_lookup) return "Try again, or check the proxy's name servers.";
  return "Check the URL, or try again later.";
}

}  // namespace

Problem failure_to_connect(const NetError& error, std::string_view peer) {
  return {kind_of(error.cause()), fmt::format("Cannot connect to {}: {}. {}", peer, error.what(),
                                              advice_on(error.cause()))};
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
