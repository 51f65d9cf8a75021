// Shows one stored document as a tree of element paths.

#include "core/engine/portrait.hpp"
#include "server/admin/api.hpp"
#include "server/admin/arguments.hpp"
#include "server/admin/stored.hpp"
#include "server/query/local_dtd.hpp"
#include "server/query/xml_settings.hpp"
#include "xml/dtd/writer.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t max_shown_attributes = 32;

// A look must not cost what a query on a huge document does.
constexpr std::size_t max_parsed_body = 32 << 20;
constexpr std::size_t max_parsed_text = 128 << 20;

// Null if there is no body, or if it is too large or not XML. A look fetches nothing, so of
// external DTDs it has only the files in `xml.catalogue`.
core::TreeHandle parse_stored_body(const core::Listed& stored, const config::Settings& settings) {
  for (const auto& component : stored.components) {
    if (component.size > max_parsed_body) continue;
    const auto body = joined_body(component.content);
    if (!body) continue;
    auto options = read_options(settings, std::string(stored.key.view().url()));
    options.limits.max_bytes = std::min(options.limits.max_bytes, max_parsed_text);
    options.content_type = stored.version->head.fields.get("Content-Type").value_or("");
    options.load_dtd = [&](const xml::DtdRequest& dtd) {
      const auto* file = catalogue_entry(settings, dtd);
      return file && !core::Url::parse(*file) ? read_dtd_file(*file) : std::nullopt;
    };
    try {
      return xml::read_document(body->view(), options);
    } catch (const xml::Error&) {
      return nullptr;
    }
  }
  return nullptr;
}

ApiJson describe_paths(const core::Portrait& portrait) {
  auto paths = ApiJson::array();
  // The document node is left out.
  for (std::size_t index = 1; index < portrait.paths.size(); ++index) {
    const auto& path = portrait.paths[index];
    paths.push_back({{"name", path.name},
                     {"parent", path.parent == 0 ? ApiJson() : ApiJson(path.parent - 1)},
                     {"score", path.score},
                     {"bytes", path.bytes},
                     {"elements", path.elements},
                     {"kept", path.kept},
                     {"kept_in_part", path.kept_in_part},
                     {"answers", path.answers}});
  }
  return paths;
}

ApiJson describe_declarations(const core::Portrait& portrait) {
  auto declarations = ApiJson::object();
  for (const auto& path : portrait.paths) {
    const auto* element = portrait.dtd.find(path.name);
    if (!element || !element->content || declarations.contains(path.name)) continue;
    std::vector<std::string_view> attributes;
    for (const auto& attribute : element->attributes) {
      if (attributes.size() < max_shown_attributes) attributes.emplace_back(attribute.name);
    }
    declarations[path.name] = {{"content", xml::write_model(*element->content)},
                               {"attributes", attributes}};
  }
  return declarations;
}

Reply describe_document(const SharedState& state, const core::Url& url) {
  auto stored = find_stored(state.cache.store(), url);
  if (!stored) stored = find_stored(state.cache.store(), document_url_of(url));
  if (!stored) {
    throw Problem(problems::no_such_page,
                  "That document is not in this node's memory. It may be on disk, on another node, "
                  "or behind a redirect that is not cached.");
  }

  const auto parsed_body =
      core::whole_tree_in(*stored) ? nullptr : parse_stored_body(*stored, state.settings);
  const auto portrait = core::portray(state.queries.engine, *stored, parsed_body);
  constexpr std::array measures = {"factor", "path_score", "demand"};
  auto document = describe_stored(*stored);
  document["is_whole"] = portrait.is_whole;
  document["measure"] = measures.at(static_cast<std::size_t>(portrait.measure));
  document["paths"] = describe_paths(portrait);
  document["declarations"] = describe_declarations(portrait);
  return json_reply(document);
}

}  // namespace

Task<Reply> api::document(Overseen& daemon, Exchange& exchange) {
  const auto state = daemon.state();
  const auto url =
      ApiArguments::in_target(exchange.request.head.target, {"url"}).url(state->settings);
  Reply reply;
  const auto describe = [&] { reply = describe_document(*state, url); };
  const WorkOrder order{WorkClass::bulk};
  co_await state->workers.run(describe, order);
  co_return reply;
}

}  // namespace structcache::server
