// A document's bytes, its Content-Type, and its external DTD, with `~~~` between them.

#include <libxml/parser.h>

#include "tests/fuzz/answer_checks.hpp"
#include "tests/fuzz/target.hpp"
#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/libxml2_oracle.hpp"
#include "xml/dtd/writer.hpp"
#include "xml/inference/extractor.hpp"
#include "xml/read/dtd_file.hpp"
#include "xml/read/reader.hpp"
#include "xml/read/sniff.hpp"

namespace structcache::fuzz {
namespace {

// A document, or why there is none.
struct Reading {
  Reading(std::string_view bytes, const xml::ReadOptions& options) {
    try {
      document = read_document(bytes, options);
    } catch (const xml::Error& error) {
      fault = error.fault();
    }
  }

  std::shared_ptr<const xml::Document> document;
  std::optional<xml::Fault> fault;
};

std::string ask(const xml::Document& document, std::string_view expression, xml::Format format) {
  return answer(document, xml::Query::parse(expression, xml::ample), format, xml::ample);
}

void check_strict_reading(const Reading& lenient, std::string_view bytes,
                          xml::ReadOptions options) {
  options.strict = true;
  const Reading strict(bytes, options);
  require(!strict.fault == (lenient.document && lenient.document->repairs().empty()),
          "strict reading takes exactly what needs no repair");
  if (strict.fault) return;
  require_equal(ask(*strict.document, "/", xml::Format::xml),
                ask(*lenient.document, "/", xml::Format::xml), "both readings give one tree");
}

void check_sniffing(const Reading& reading, std::string_view bytes, std::string_view type) {
  for (const auto size : {bytes.size() / 4, bytes.size() / 2, bytes.size()}) {
    if (xml::sniff(bytes.substr(0, size), type) != xml::Sniffed::not_xml) continue;
    require(reading.fault.has_value(), "a download that is given up would not have been read");
  }
}

void check_rereading(const xml::Document& document) {
  const auto copy = xml::read_document(ask(document, "/*", xml::Format::xml), {.strict = true});
  const auto content = [](const xml::Document& source, const std::string& root) {
    return ask(source, root + "//text() | " + root + "//@*", xml::Format::text);
  };
  require_equal(content(*copy, "/results/result/*"), content(document, "/*"),
                "an answer holds the document's text and attributes");
}

void check_inferred_dtd(const xml::Document& document) {
  xml::DtdExtractor extractor;
  extractor.add(document);
  const auto text = write_dtd(extractor.dtd());
  require_equal(write_dtd(xml::read_dtd(text, {.strict = true})), text,
                "an inferred DTD reads back as it was written");
}

// Only for ASCII, since the two read some labels of encodings differently on purpose.
void check_against_libxml2(const xml::Document& document, std::string_view bytes) {
  if (!std::ranges::all_of(bytes, [](char c) { return c >= '\t' && c <= '~'; })) return;
  // No input may name a file for libxml2 to open.
  xmlSetExternalEntityLoader([](auto...) -> xmlParserInputPtr { return nullptr; });
  xmlSetStructuredErrorFunc(nullptr, [](auto...) {});
  std::optional<oracle::Libxml2Document> reference;
  try {
    reference = oracle::Libxml2Document::from_text(bytes);
  } catch (const std::runtime_error&) {
    return;  // It refuses more, such as a prefix that is not declared.
  }
  for (const auto* expression : {"/", "count(//*)", "count(//@*)"}) {
    require_equal(ask(document, expression, xml::Format::text), reference->text_answer(expression),
                  "libxml2 reads the same content");
  }
}

void check_xml_document(std::string_view input) {
  const auto [bytes, type, dtd] = sections<3>(input);
  xml::ReadOptions options{.content_type = std::string(type),
                           .limits = {.max_bytes = 1 << 16, .max_depth = 100}};
  if (!dtd.empty()) {
    options.load_dtd = [file = xml::DtdFile{std::string(dtd)}](const auto&) { return file; };
  }
  const Reading reading(bytes, options);
  check_strict_reading(reading, bytes, options);
  check_sniffing(reading, bytes, type);
  if (!reading.document) return;

  const auto& document = *reading.document;
  try {
    for (const auto* expression : {"/", "/*/*[last()] | //@* | /*/namespace::*"}) {
      check_answers(document, xml::Query::parse(expression, quick_limits));
    }
  } catch (const xml::Error& error) {
    require(error.fault() == xml::Fault::query_limit, "a query can only fail by a limit");
    return;
  }
  check_rereading(document);
  check_inferred_dtd(document);
  if (document.repairs().empty() && bytes == input) check_against_libxml2(document, bytes);
}

const Target xml_document("xml_document", check_xml_document);

}  // namespace
}  // namespace structcache::fuzz
