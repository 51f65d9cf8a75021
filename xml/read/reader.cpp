#include "xml/read/reader.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "xml/read/decode.hpp"
#include "xml/read/likeness.hpp"
#include "xml/read/prolog.hpp"
#include "xml/read/repairing_parser.hpp"
#include "xml/read/unpack.hpp"
#include "xml/text/size.hpp"

namespace structcache::xml {
namespace {

Error not_xml(std::string_view what_it_is) {
  return {Fault::not_xml, fmt::format("not an XML document: {}", what_it_is)};
}

void refuse_other_formats(Likeness likeness, const ReadOptions& options) {
  if (likeness == Likeness::other) throw not_xml("it does not start with a tag");
  if (likeness == Likeness::html_page && !options.html_is_xml) throw not_xml("it is an HTML page");
}

void check_size(std::string_view text, const DocumentLimits& limits) {
  if (text.size() > limits.max_bytes) {
    throw Error(Fault::document_limit, fmt::format("the document is larger than {} when decoded",
                                                   describe_size(limits.max_bytes)));
  }
}

// A broken external DTD counts as a missing one.
std::shared_ptr<const Document> parse_text(const Decoded& decoded, const Prolog& prolog,
                                           const ReadOptions& options) {
  Repairs repairs(options.strict);
  try {
    return RepairingParser(decoded, prolog, options, repairs).parse();
  } catch (const BrokenDtd& broken) {
    if (options.strict) {
      throw broken_at(decoded.text(), broken.offset(),
                      fmt::format("the external DTD is broken: {}", broken.what()));
    }
  }
  repairs.admit(Repair::broken_dtd, 0);
  auto without_dtd = options;
  without_dtd.load_dtd = nullptr;
  return RepairingParser(decoded, prolog, without_dtd, repairs).parse();
}

// Markup that is served as HTML and opens like HTML is XML only if it needs no repair.
std::shared_ptr<const Document> parse_possible_html(const Decoded& decoded, const Prolog& prolog,
                                                    ReadOptions options) {
  options.strict = true;
  try {
    return parse_text(decoded, prolog, options);
  } catch (const Error&) {
    throw not_xml("it is part of an HTML page");
  }
}

// A page goes on after the XML that it quotes, or quotes only a part.
std::shared_ptr<const Document> parse_possible_quotation(const Decoded& decoded,
                                                         const Prolog& prolog,
                                                         const ReadOptions& options) {
  auto lenient = options;
  lenient.strict = false;
  std::shared_ptr<const Document> document;
  try {
    document = parse_text(decoded, prolog, lenient);
  } catch (const Error& error) {
    if (error.fault() != Fault::broken_xml) throw;
  }
  if (!document || std::ranges::count(document->repairs(), token_of(Repair::trailing_junk)) > 0) {
    throw not_xml("it is a page that quotes XML");
  }
  return options.strict ? parse_text(decoded, prolog, options) : document;
}

std::shared_ptr<const Document> read_unpacked(std::string_view bytes, bool is_whole,
                                              const ReadOptions& options) {
  check_size(bytes, options.limits);
  const auto decoded = decode(bytes, options.content_type, options.limits.max_bytes);
  const auto text = decoded.text();
  check_size(text, options.limits);

  const auto prolog = scan_prolog(text, options.content_type);
  const auto likeness = likeness_of(prolog, options.content_type);
  refuse_other_formats(likeness, options);
  if (likeness == Likeness::too_short && prolog.ending == Prolog::Ending::possible_junk) {
    refuse_other_formats(Likeness::other, options);
  }
  const bool begun = prolog.has_declaration() || !prolog.doctype.empty() ||
                     prolog.size < text.size() || (!text.empty() && !decoded.failure.empty());
  if (likeness == Likeness::too_short && !begun) {
    throw not_xml(bytes.empty() && is_whole ? "it is empty" : "it has no element");
  }
  if (!is_whole) throw broken_at(text, text.size(), "the compressed data is damaged or cut short");
  if (likeness == Likeness::html_fragment && !options.html_is_xml) {
    return parse_possible_html(decoded, prolog, options);
  }
  if (likeness == Likeness::possible_quotation)
    return parse_possible_quotation(decoded, prolog, options);
  return parse_text(decoded, prolog, options);
}

}  // namespace

std::shared_ptr<const Document> read_document(std::string_view bytes, const ReadOptions& options) {
  // A film or an archive is not XML, however large it is.
  refuse_other_formats(likeness_when_unpacked(bytes, options.content_type), options);
  const auto unpacked = unpack(bytes, options.content_type, options.limits.max_bytes);
  if (!unpacked) return read_unpacked(bytes, true, options);
  if (unpacked->state == Decompressor::State::window_too_large) {
    throw Error(Fault::document_limit,
                fmt::format("the document is compressed with a window of more than {}",
                            describe_size(max_window_bytes)));
  }
  return read_unpacked(unpacked->bytes, unpacked->state == Decompressor::State::finished, options);
}

}  // namespace structcache::xml
