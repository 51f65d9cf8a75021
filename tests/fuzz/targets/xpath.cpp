// An XPath expression, which is evaluated on one small document with every kind of node.

#include "tests/fuzz/answer_checks.hpp"
#include "tests/fuzz/target.hpp"
#include "tests/xml/pages/plans.hpp"
#include "xml/fragments/fragment.hpp"
#include "xml/read/reader.hpp"

namespace structcache::fuzz {
namespace {

const xml::Document& queried_document() {
  static const auto document = xml::read_document(
      "<!DOCTYPE r [<!ATTLIST a i ID #IMPLIED k CDATA '7'><!ELEMENT b (c*)>]><?p q?>"
      "<r xmlns:p='urn:p' xml:lang='en-GB'>"
      "<a i='x'>1<b><c>2</c></b><!--n--></a>"
      "<a i='y' p:k='x y'><b k='-.5'> é😀 </b><b><c/><c>&lt;3</c></b>4</a>"
      "<p:a xmlns='urn:d' xml:lang='de'><a><b>y</b></a><?p?></p:a>"
      "<a/><c>2</c></r>",
      {});
  return *document;
}

std::string xml_answer(const xml::Document& document, const xml::Query& query) {
  return answer(document, query, xml::Format::xml, xml::ample);
}

void check_spelling(const xml::Query& query) {
  const auto again = xml::Query::parse(query.canonical(), xml::ample);
  require_equal(again.canonical(), query.canonical(), "the canonical spelling is a fixed point");
  require_equal(xml_answer(queried_document(), again), xml_answer(queried_document(), query),
                "the canonical spelling has the same answer");
}

void check_narrowings(const xml::Query& query) {
  for (const auto& [broader, on_fragment] : narrowings(query)) {
    const auto fragment =
        cut_fragment(queried_document(), xml::Query::parse(broader, xml::ample), xml::ample);
    require(fragment != nullptr, "a broader query has a fragment");
    require_equal(xml_answer(xml::restore_document({&fragment, 1}), on_fragment),
                  xml_answer(queried_document(), query), "a broader fragment gives the answer");
  }
}

// Each of these leaves out the content of one path.
std::vector<std::shared_ptr<const xml::Document>> documents_with_a_gap() {
  std::vector<std::shared_ptr<const xml::Document>> documents;
  const auto& whole = queried_document();
  for (const auto* path : {"/r/a", "/r/a/text()", "/r/a/b", "/r/p:a", "/r/@xmlns:p"}) {
    documents.push_back(remainder_of(whole, plan_without(whole.summary(), {path})));
  }
  return documents;
}

void check_gaps(const xml::Query& query) {
  static const auto documents = documents_with_a_gap();
  const auto expected = xml_answer(queried_document(), query);
  for (const auto& document : documents) {
    require_equal(try_query(*document, query, xml::Format::xml).value_or(expected), expected,
                  "a document with gaps gives the right answer or none");
  }
}

void check_xpath(std::string_view input) {
  std::optional<xml::Query> query;
  try {
    query = xml::Query::parse(input, quick_limits);
    check_answers(queried_document(), *query);
  } catch (const xml::Error& error) {
    require(error.fault() == xml::Fault::query_limit ||
                (error.fault() == xml::Fault::invalid_query &&
                 (!query || input.find("matches") != std::string_view::npos)),
            "a query that parses can only fail by a limit, or by a pattern that it computes");
    return;
  }
  check_spelling(*query);
  check_narrowings(*query);
  check_gaps(*query);
}

const Target xpath("xpath", check_xpath);

}  // namespace
}  // namespace structcache::fuzz
