#include "tests/fuzz/answer_checks.hpp"

#include <expat.h>
#include <nlohmann/json.hpp>

#include "tests/fuzz/target.hpp"
#include "tests/xml/pages/plans.hpp"
#include "xml/read/stand_ins.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::fuzz {
namespace {

// Expat by itself would refuse the names that XML 1.0 has allowed since its fifth edition.
XML_Error parse_and_free(XML_Parser parser, const std::string& answer) {
  const auto text = xml::dtd_with_stand_ins(answer).value_or(answer);
  XML_Parse(parser, text.data(), static_cast<int>(text.size()), 1);
  const auto error = XML_GetErrorCode(parser);
  XML_ParserFree(parser);
  return error;
}

// Names are copied as written, so an answer shares its source's other faults in namespaces.
void require_well_formed_xml(const std::string& text) {
  const auto error = parse_and_free(XML_ParserCreateNS("UTF-8", '\1'), text);
  if (error == XML_ERROR_NONE) return;
  require(error != XML_ERROR_UNBOUND_PREFIX || text.find("<xmlns:") != std::string::npos,
          "an XML answer binds its prefixes\n" + text);
  require(parse_and_free(XML_ParserCreate("UTF-8"), text) == XML_ERROR_NONE,
          "an XML answer is well-formed\n" + text);
}

void require_well_formed(const std::string& body, xml::Format format) {
  require(xml::valid_utf8_length(body) == body.size(), "an answer is UTF-8");
  if (format == xml::Format::xml) require_well_formed_xml(body);
  if (format == xml::Format::json && !nlohmann::json::accept(body)) {
    require(false, "a JSON answer is well-formed\n" + body);
  }
}

}  // namespace

void check_answers(const xml::Document& document, const xml::Query& query) {
  const auto paged = in_paged_runs(document, 16 + document.text_bytes() / 8);
  const xml::QueryLimits indexed{
      .max_time = xml::ample.max_time, .max_decoded_bytes = 0, .min_indexed_nodes = 0};
  for (const auto format : xml::all_formats) {
    // Such a query has one format, whichever is asked for.
    if (query.gives_only_json() && format != xml::Format::json) continue;
    if (query.gives_document() && format != xml::Format::xml) continue;
    const auto body = answer(document, query, format, quick_limits);
    require_well_formed(body, format);

    if (format == xml::Format::xml || query.gives_only_json()) {
      require_equal(answer(*paged, query, format, indexed), body,
                    "runs and indexes change no answer");
    }
    xml::ReadSet read;
    require(try_answer(document, query, format, xml::ample, read) == body,
            "watching a query does not change its answer");
    const auto needed = remainder_of(document, plan_for(document.summary(), read));
    require_equal(try_query(*needed, query, format).value_or("no answer"), body,
                  "the columns that a query reads give its answer");
  }
}

}  // namespace structcache::fuzz
