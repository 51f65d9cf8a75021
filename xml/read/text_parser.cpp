#include "xml/read/text_parser.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "xml/read/expansion.hpp"

namespace structcache::xml {
namespace {

Error quotes_xml() {
  return not_xml("it is a page that quotes XML");
}

}  // namespace

Error not_xml(std::string_view what_it_is) {
  return {Fault::not_xml, fmt::format("not an XML document: {}", what_it_is)};
}

void refuse_other_formats(Likeness likeness, const ReadOptions& options) {
  if (likeness == Likeness::other) throw not_xml("it does not start with a tag");
  if (likeness == Likeness::html_page && !options.html_is_xml) throw not_xml("it is an HTML page");
}

void TextParser::feed(const Decoded& piece) {
  add(piece);
  if (text_.is_last() || text_.size() >= wanted_bytes_) {
    parse();
    // After a failure, the compression may yet prove damaged, and that error has a place.
    if (text_.is_last() && failure_.empty()) return;
    if (parser_) text_.drop_before(parser_->needed_from());
    // A token that is not complete is scanned again each time, so that happens ever more rarely.
    wanted_bytes_ = std::min(2 * text_.size(), tuning_.max_token_bytes + 1);
  }
  text_.drop_before(text_.begin());
}

void TextParser::refuse_as_damaged(const Decoded& piece) {
  add(piece);
  if (!parser_) judge(scan_prolog(text_.from(0), options_.content_type));
  throw text_.broken_at(text_.end(), "the compressed data is damaged or cut short");
}

std::shared_ptr<const Document> TextParser::finish() {
  if (strict_refusal_) throw Error(*strict_refusal_);
  return parser_.value().finish();
}

std::size_t TextParser::memory_bytes() const {
  return text_.memory_bytes() + (parser_ ? parser_->memory_bytes() : 0);
}

void TextParser::add(const Decoded& piece) {
  is_mislabelled_ = is_mislabelled_ || piece.mislabelled;
  if (piece.first_replacement && !first_replacement_) {
    first_replacement_ = text_.end() + *piece.first_replacement;
  }
  failure_ = piece.failure;
  check_decoded_size(text_.end() + piece.text.size(), options_.limits);
  text_.extend(piece.text, piece.is_last);
}

void TextParser::parse() {
  std::optional<Prolog> prolog;
  if (!parser_) {
    prolog = scan_prolog(text_.from(0), options_.content_type);
    // What follows the prolog tells whether it is junk.
    const bool needs_more = prolog->ending == Prolog::Ending::end_of_text ||
                            prolog->ending == Prolog::Ending::possible_junk ||
                            text_.size() - prolog->size < tuning_.window_bytes / 4;
    if (needs_more && !text_.is_last()) {
      if (text_.size() > tuning_.max_token_bytes) throw token_too_long(tuning_);
      return;
    }
    judge(*prolog);
  }

  try {
    prolog ? start(*prolog) : advance();
  } catch (const Error& error) {
    if (likeness_ == Likeness::html_fragment) throw not_xml("it is part of an HTML page");
    if (likeness_ == Likeness::possible_quotation && error.fault() == Fault::broken_xml) {
      throw quotes_xml();
    }
    throw;
  }
  // A page goes on after the XML that it quotes, or quotes only a part.
  if (likeness_ == Likeness::possible_quotation && parser_->repairs().has(Repair::trailing_junk)) {
    throw quotes_xml();
  }
  first_replacement_.reset();
}

void TextParser::judge(const Prolog& prolog) {
  likeness_ = likeness_of(prolog, options_.content_type);
  refuse_other_formats(likeness_, options_);
  if (likeness_ == Likeness::html_fragment && options_.html_is_xml) likeness_ = Likeness::xml;
  if (likeness_ != Likeness::too_short) return;

  if (prolog.ending == Prolog::Ending::possible_junk)
    refuse_other_formats(Likeness::other, options_);
  const bool begun = prolog.has_declaration() || !prolog.doctype.empty() ||
                     prolog.size < text_.size() || (text_.size() > 0 && !failure_.empty());
  if (!begun) throw not_xml("it has no element");
}

void TextParser::start(const Prolog& prolog) {
  auto options = options_;
  // Markup that is served as HTML and opens like HTML is XML only if it needs no repair.
  if (likeness_ == Likeness::html_fragment) options.strict = true;
  if (likeness_ == Likeness::possible_quotation && options.strict) {
    try {
      attempt(prolog, options);
    } catch (const Error& error) {
      strict_refusal_ = error;
    }
    options.strict = false;
  }

  try {
    attempt(prolog, options);
  } catch (const DtdError&) {
    if (options.strict) throw;
    // A broken external DTD counts as a missing one.
    options.load_dtd = nullptr;
    attempt(prolog, options);
    parser_->admit(Repair::broken_dtd, 0);
  }
}

void TextParser::attempt(const Prolog& prolog, ReadOptions options) {
  parser_.emplace(text_, prolog, std::move(options), tuning_);
  advance();
}

void TextParser::advance() {
  if (is_mislabelled_) parser_->admit(Repair::wrong_encoding, 0);
  if (first_replacement_) parser_->admit(Repair::invalid_bytes, *first_replacement_);
  parser_->advance(failure_);
}

}  // namespace structcache::xml
