#include "server/api/calls.hpp"

#include <nlohmann/json.hpp>

#include "server/query/xml_settings.hpp"

namespace structcache::server {
namespace {

// A view can change while its source stays the same, so only its ETag can tell what is new.
bool concerns_call(std::string_view name, bool is_view) {
  return core::is_one_of(
             name, {"Accept-Encoding", "If-None-Match", "Cache-Control", "Via", "CDN-Loop"}) ||
         (!is_view && core::iequals(name, "If-Modified-Since"));
}

// Whoever had the document parsed, and on whichever node, the answer names the DTDs that it rests
// on.
void check_dtds(core::Fields& answer, const SourceScope* scope) {
  const auto listed = answer.get(core::dtds_field);
  if (!listed) return;
  for (auto rest = *listed; scope != nullptr && !rest.empty();) {
    const auto [location, others] = core::cut(rest, ' ');
    const auto url = core::Url::parse(location);
    if (!url || !scope->covers(*url)) throw OutsideScope("The source's DTD", location);
    rest = others;
  }
  answer.remove(core::dtds_field);
}

// The name of a view is as the caller wrote it, so its length tells where it ends.
std::string memo_text(std::string call, char notation, std::optional<std::string_view> view) {
  call += notation;
  if (view) call.append(*view).append(1, ' ').append(std::to_string(view->size())) += 'v';
  return call;
}

}  // namespace

Calls::Calls(const config::Settings& settings, const ApiState& state, const AccessRules& access,
             Queries& queries)
    : state_(state),
      access_(access),
      queries_(queries),
      limits_(query_limits(settings)),
      serves_one_site_(!settings.gateway_enabled() && !settings.forward_enabled()) {}

SourcedCall Calls::prepare(const Caller& caller, std::optional<std::string_view> view,
                           Parameters parameters) {
  if (caller.grant) caller.grant->check_view(view);
  const auto length = parameters.rest.size();
  auto text = memo_text(std::move(parameters.rest), '?', view);
  auto call = memo_.find(text);
  if (!call) {
    call = parse(view, call_in_parameters(std::string_view(text).substr(0, length)));
    memo_.keep(std::move(text), call);
  }
  return with_source(caller, std::move(call), view.has_value(), parameters.url);
}

SourcedCall Calls::prepare(const Caller& caller, std::optional<std::string_view> view,
                           CallJson object) {
  if (caller.grant) caller.grant->check_view(view);
  const auto url = take_text(object, "url");
  auto text = memo_text(object.dump(), '{', view);
  auto call = memo_.find(text);
  if (!call) call = memo_.keep(std::move(text), parse(view, call_in_json(object)));
  return with_source(caller, std::move(call), view.has_value(), url);
}

SourcedCall Calls::prepare(const Call& call, const std::string& url) const {
  return with_source({}, parse(std::nullopt, call), false, url);
}

PreparedHandle Calls::parse(std::optional<std::string_view> view, const Call& call) const {
  return std::make_shared<const PreparedCall>(view ? state_.views.prepare(*view, call)
                                                   : PreparedCall::of(call, limits_));
}

SourcedCall Calls::with_source(const Caller& caller, PreparedHandle call, bool is_view,
                               const std::optional<std::string>& url) const {
  if (const auto own = call->source) {
    if (url) throw Problem(problems::bad_request, "This view has its own source; leave `url` out.");
    return {std::move(call), *own, is_view};
  }
  if (!url) throw Problem(problems::bad_request, "`url` is missing. It names the source.");
  auto source = source_url(*url, state_.site);
  const bool has_scope = caller.grant != nullptr && caller.grant->scope;
  if (serves_one_site_ && state_.site && !has_scope && source.origin() != state_.site->origin()) {
    throw Problem(problems::denied,
                  "This proxy stands before one site (origin), and reads no other. Set "
                  "gateway.enabled, or give the key `sources`.");
  }
  return {std::move(call), std::move(source), is_view};
}

Task<Reply> Calls::answer(const Caller& caller, const SourcedCall& sourced,
                          const core::Fields& fields, Outcome& outcome) {
  Request request{"GET", sourced.source, {}, caller.requester};
  request.wants_shield = true;
  if (caller.grant) request.scope = caller.grant->scope;
  if (request.scope && !request.scope->covers(request.url))
    throw OutsideScope("The source", request.url.text());
  if (auto refusal = access_.check_name(request.route())) throw std::move(*refusal);
  request.fields.reserve(128);
  request.fields.add("Accept", core::media_type_of(sourced.call->format_for(fields)));
  request.fields.add_if(
      fields, [&](std::string_view name) { return concerns_call(name, sourced.is_view); });

  const QueryTarget target{sourced.source, {}, true, sourced.call->query};
  auto answered = co_await queries_.answer(request, target, outcome);
  // Only `URL?XPath` may turn out to be no query.
  auto reply = std::move(answered).value();
  check_dtds(reply.head.fields, request.scope.get());
  if (sourced.is_view && reply.head.fields.has("Last-Modified"))
    reply.head.fields.remove("Last-Modified");
  co_return reply;
}

}  // namespace structcache::server
