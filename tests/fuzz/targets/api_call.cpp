// A call, as parameters, as JSON or as the text that a peer sends; and a source for a key's scope.

#include <nlohmann/json.hpp>

#include "server/access/source_scope.hpp"
#include "server/api/call.hpp"
#include "tests/fuzz/answer_checks.hpp"
#include "tests/fuzz/target.hpp"
#include "tests/xml/pages/plans.hpp"
#include "xml/read/reader.hpp"
#include "xml/xpath/shape_text.hpp"

namespace structcache::fuzz {
namespace {

const xml::Document& called_feed() {
  static const auto document = xml::read_document(
      "<?p q?><rss xmlns:p='urn:p' xml:base='b'><channel><title>é\"</title>\n"
      "<item n='2'><title>b</title><pubDate>1 Jan 2020</pubDate><p:c>1</p:c><p:c>2</p:c></item>\n"
      "<item><!--n--></item>\n<item n='1'><title>a</title><date>2021</date></item></channel></rss>",
      {});
  return *document;
}

void check_scope(const std::string& text) {
  static const auto scope = server::SourceScope::of_texts({"http://h/open/*.xml"});
  const auto url = core::Url::parse(text);
  if (!url || !scope->covers(*url)) return;
  auto path = std::string(url->target().substr(0, url->target().find_first_of("?#")));
  for (int decodings = 0; decodings < 3; ++decodings, path = core::percent_decode(path)) {
    const auto read = url->resolve(path);
    require(read && read->text().starts_with("http://h/open/"), "no reading leaves the scope");
  }
}

xml::QuerySpec spec_in(std::string_view input) {
  if (input.starts_with("{\"")) {
    auto object = server::parse_call_json(input);
    check_scope(server::take_text(object, "url").value_or(""));
    return server::call_in_json(object).spec;
  }
  if (xml::is_shape_text(input)) return xml::read_shape_text(input);
  const auto parameters = server::Parameters::of(input);
  check_scope(parameters.url.value_or(""));
  return server::call_in_parameters(parameters.rest).spec;
}

void check_call(std::string_view input) {
  std::optional<xml::Query> query;
  try {
    query = xml::Query::of(spec_in(input), quick_limits);
    check_answers(called_feed(), *query);
  } catch (const server::Problem& problem) {
    require(problem.kind().status / 100 == 4, "a call that cannot be read is the caller's fault");
    return;
  } catch (const xml::Error&) {
    return;
  }
  const auto again = xml::Query::restore(query->canonical());
  require_equal(again.canonical(), query->canonical(), "the canonical text is a fixed point");
  require_equal(answer(called_feed(), again, xml::Format::json, xml::ample),
                answer(called_feed(), *query, xml::Format::json, xml::ample),
                "the canonical text has the same answer");
}

const Target api_call("api_call", check_call);

}  // namespace
}  // namespace structcache::fuzz
