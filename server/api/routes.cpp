#include "server/api/routes.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "server/api/batch.hpp"
#include "server/client/whole_content.hpp"

namespace structcache::server {
namespace {

enum class ApiRoute { query, view, batch, openapi };

constexpr std::string_view views_folder = "/views/";

ApiRoute api_route_at(std::string_view path, std::string_view prefix) {
  if (path == "/query") return ApiRoute::query;
  if (path.starts_with(views_folder)) return ApiRoute::view;
  if (path == "/batch") return ApiRoute::batch;
  if (path == "/openapi.json") return ApiRoute::openapi;
  throw Problem(problems::no_such_page,
                fmt::format("The routes are {0}/query, {0}/views/NAME, {0}/batch and "
                            "{0}/openapi.json.",
                            prefix));
}

// Whether the call is in the request's content, and not in its parameters.
bool takes_content(ApiRoute route, std::string_view method) {
  const bool is_read = method == "GET" || method == "HEAD";
  const bool has_content = method == "POST" || method == "QUERY";
  if (is_read && route != ApiRoute::batch) return false;
  if (has_content && (route == ApiRoute::query || route == ApiRoute::batch)) return true;
  std::string_view allowed = route == ApiRoute::query ? "GET, HEAD, POST, QUERY" : "GET, HEAD";
  if (route == ApiRoute::batch) allowed = "POST, QUERY";
  throw Problem(problems::wrong_method, fmt::format("This route takes {}.", allowed),
                {{"Allow", allowed}});
}

}  // namespace

bool ApiRoutes::owns(std::string_view target) const {
  const auto& prefix = state_.prefix;
  if (prefix.empty() || !target.starts_with(prefix)) return false;
  target.remove_prefix(prefix.size());
  return target.empty() || target.front() == '/' || target.front() == '?';
}

Task<Reply> ApiRoutes::respond(Exchange& exchange, Requester requester) {
  const auto& head = exchange.request.head;
  const auto [path, query] =
      core::cut(std::string_view(head.target).substr(state_.prefix.size()), '?');
  auto parameters = Parameters::of(query);

  Caller caller{requester};
  if (state_.keys) {
    caller.grant = &state_.keys->grant_for(head.fields, parameters.key);
    caller.requester.is_local = false;
    exchange.key_name = caller.grant->name;
    if (exchange.probation) exchange.probation->reset();
    caller.grant->count_query(context_.clock.steady());
  } else if (users_) {
    co_await check_password(head.fields);
  }

  const auto route = api_route_at(path, state_.prefix);
  Reply reply;
  if (takes_content(route, head.method)) {
    if (parameters.url || !parameters.rest.empty()) {
      throw Problem(
          problems::bad_request,
          "With this method the query is in the content, and `key` is the only parameter.");
    }
    reply = co_await respond_to_content(exchange, caller, route == ApiRoute::batch);
  } else if (route == ApiRoute::openapi) {
    reply = own_reply(200, "application/json");
    reply.body = state_.openapi;
  } else {
    std::optional<std::string_view> view;
    if (route == ApiRoute::view) view = path.substr(views_folder.size());
    const auto sourced = calls_.prepare(caller, view, std::move(parameters));
    reply = co_await calls_.answer(caller, sourced, head.fields, exchange.outcome);
  }
  // No shared cache further down may answer in place of the check above. A line of its own spares
  // each hit a copy of all the fields.
  if (state_.keys || users_) reply.head.fields.add("Cache-Control", "private");
  co_return reply;
}

Task<> ApiRoutes::check_password(const core::Fields& fields) {
  const auto credentials = fields.get("Authorization");
  const bool is_accepted = co_await users_->accepts(credentials.value_or(""));
  if (is_accepted) co_return;
  throw Problem(problems::unauthorised,
                credentials ? "The proxy does not accept this user name and password."
                            : "Send a user name and password as `Authorization: Basic`.",
                {{"WWW-Authenticate", R"(Basic realm="structcache", charset="UTF-8")"}});
}

Task<Reply> ApiRoutes::respond_to_content(Exchange& exchange, const Caller& caller, bool is_batch) {
  const auto content =
      co_await read_whole_content(exchange, context_.settings.api.max_body, "api.max_body");
  if (is_batch)
    co_return co_await answer_batch(calls_, context_, workers_, caller, content, exchange);
  const auto sourced = calls_.prepare(caller, std::nullopt, parse_call_json(content));
  co_return co_await calls_.answer(caller, sourced, exchange.request.head.fields, exchange.outcome);
}

}  // namespace structcache::server
