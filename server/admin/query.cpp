// The dashboard's query box: asks the proxy as the caller would, and reports on the answer.

#include <fmt/format.h>

#include "core/answers/query_split.hpp"
#include "server/admin/api.hpp"
#include "server/admin/arguments.hpp"
#include "server/admin/json.hpp"
#include "server/client/whole_content.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t max_shown_answer = 64 * config::kibibyte;

struct Sample {
  std::string start;
  std::uint64_t size = 0;
};

QueryTarget query_in(const ApiArguments& arguments, const config::Settings& settings) {
  const auto url = arguments.url(settings);
  const auto split = core::split_query(url.target());
  if (split && arguments.get("xpath").value_or("").empty()) {
    return {url.with_target(split->source), split->expression};
  }
  return {url, arguments.require("xpath")};
}

// Safe between a shell's single quotes, and never taken for the work of a form encoder.
std::string encode_expression(std::string_view expression) {
  constexpr std::string_view kept_signs = "/()@:*.,_-";
  std::string encoded;
  for (const char c : expression) {
    const auto byte = static_cast<unsigned char>(c);
    const bool is_kept =
        (byte < 0x80 && std::isalnum(byte) != 0) || kept_signs.find(c) != std::string_view::npos;
    encoded += is_kept ? std::string(1, c) : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

std::string proxy_url(const Overseen& daemon, const Exchange& exchange) {
  auto proxy = daemon.address().text();
  const auto admin = core::Url::parse("http://" + exchange.request.head.fields.joined("Host"));
  if (admin && daemon.address().is_wildcard()) {
    proxy = config::Endpoint{std::string(admin->host()), daemon.address().port}.text();
  }
  return "http://" + proxy;
}

// The URL at which a client gets the same answer, by the shortest way in that is open.
std::string link_to(const QueryTarget& query, const Overseen& daemon, const Exchange& exchange) {
  auto suffix = '?' + encode_expression(query.expression);
  if (!core::split_query(suffix)) suffix = fmt::format("?({})", suffix.substr(1));

  const auto proxy = proxy_url(daemon, exchange);
  const auto state = daemon.state();
  const auto& settings = state->settings;
  const auto site = core::Url::parse(settings.origin ? settings.origin->text() : "");
  if (site && site->origin() == query.document.origin()) {
    return fmt::format("{}{}{}", proxy, query.document.target(), suffix);
  }
  const auto direct = query.document.text() + suffix;
  return settings.gateway_enabled() ? fmt::format("{}/{}", proxy, direct) : direct;
}

// Reads no further than `max_size`, or just past it.
Task<Sample> sample_content(Reply& reply, std::size_t max_shown, std::size_t max_size) {
  Sample sample{std::string(reply.body.view().substr(0, max_shown)), reply.body.size()};
  while (reply.stream && sample.size <= max_size) {
    const auto bytes = co_await reply.stream->next();
    if (bytes.empty()) break;
    sample.start += bytes.view().substr(0, max_shown - sample.start.size());
    sample.size += bytes.size();
  }
  co_return sample;
}

// What the box shows of a reply. Throws the Problem that the reply holds, if any.
Task<ApiJson> report_on(Task<Reply> asking, const Overseen& daemon, const Exchange& exchange,
                        std::size_t max_shown = max_shown_answer) {
  const Stopwatch since_request;
  const auto state = daemon.state();
  auto reply = co_await asking;
  const auto answer = co_await sample_content(reply, max_shown, state->settings.xpath.max_answer);
  const std::chrono::duration<double, std::milli> time = since_request.elapsed();
  if (reply.head.status != 200) {
    const auto problem = ApiJson::parse(answer.start, nullptr, false);
    const bool has_detail = problem.contains("detail") && problem["detail"].is_string();
    throw Problem({std::max(reply.head.status, 400), problems::bad_document.error},
                  has_detail ? problem["detail"].get<std::string>()
                             : fmt::format("The proxy's reply has status {}.", reply.head.status));
  }

  const auto document_size =
      core::parse_digits(reply.head.fields.joined("Document-Size")).value_or(0);
  const auto& prefix = state->api.prefix;
  ApiJson result = {
      {"answer", answer.start},
      {"is_shortened", answer.size > answer.start.size()},
      {"answer_bytes", answer.size},
      {"document_bytes", document_size > 0 ? ApiJson(document_size) : ApiJson()},
      {"cache_status", reply.head.fields.joined("Cache-Status")},
      {"ms", time.count()},
      {"api_url", prefix.empty() ? ApiJson() : ApiJson(proxy_url(daemon, exchange) + prefix)},
      {"needs_key", state->api.keys != nullptr}};
  co_return result;
}

}  // namespace

Task<Reply> api::query(Overseen& daemon, Exchange& exchange) {
  const ApiArguments::Names names = {"url", "xpath", "format"};
  const auto arguments = co_await ApiArguments::in_content(exchange, names);
  const auto target = query_in(arguments, daemon.state()->settings);
  const auto format = format_named(arguments.get("format").value_or("xml"));
  const core::Fields fields = {{"Accept", core::media_type_of(format)},
                               {"XPath", target.expression}};
  auto reporting =
      report_on(daemon.ask_proxy(exchange.client, target.document, fields), daemon, exchange);
  auto result = co_await reporting;
  result["document_url"] = target.document.text();
  result["xpath"] = target.expression;
  result["link"] = link_to(target, daemon, exchange);
  co_return json_reply(result);
}

Task<Reply> api::call(Overseen& daemon, Exchange& exchange) {
  const auto state = daemon.state();
  const auto content =
      co_await read_whole_content(exchange, state->settings.api.max_body, "api.max_body");
  auto object = parse_call_json(content);
  const auto url = source_url(take_text(object, "url").value_or(""), state->api.site);
  auto reporting = report_on(daemon.ask_api(exchange.client, call_in_json(object), url.text()),
                             daemon, exchange);
  auto result = co_await reporting;
  result["document_url"] = url.text();
  co_return json_reply(result);
}

Task<Reply> api::outline(Overseen& daemon, Exchange& exchange) {
  const ApiArguments::Names names = {"url"};
  const auto arguments = co_await ApiArguments::in_content(exchange, names);
  Call wanted;
  wanted.spec.wants_outline = true;
  auto reporting = report_on(daemon.ask_api(exchange.client, wanted, arguments.require("url")),
                             daemon, exchange, SIZE_MAX);
  const auto result = co_await reporting;
  co_return own_reply(200, "application/json", result["answer"].get<std::string>());
}

}  // namespace structcache::server
