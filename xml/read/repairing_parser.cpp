#include "xml/read/repairing_parser.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "xml/text/size.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

constexpr std::size_t max_defects = 2'000'000;
constexpr std::size_t mended_piece_bytes = 4 * mebibyte;

}  // namespace

RepairingParser::RepairingParser(const Decoded& decoded, const Prolog& prolog,
                                 const ReadOptions& options, Repairs& repairs)
    : decoded_(decoded),
      text_(decoded.text()),
      prolog_(prolog),
      repairs_(repairs),
      parser_(options, text_.size(), repairs),
      scanner_(new_scanner()) {}

std::shared_ptr<const Document> RepairingParser::parse() {
  try {
    try {
      feed_all();
    } catch (const Flaw& flaw) {
      if (!may_ignore_rest(flaw)) throw;
      repairs_.admit(Repair::trailing_junk, flaw.offset());
    }
  } catch (const BrokenDtd&) {
    throw;
  } catch (const Flaw& flaw) {
    throw broken_at(text_, original_offset(flaw), flaw.what());
  }
  return parser_.content().finish(parser_.declarations().take(), text_.size(), repairs_.tokens());
}

void RepairingParser::feed_all() {
  if (decoded_.mislabelled) repairs_.admit(Repair::wrong_encoding, 0);
  if (decoded_.first_replacement)
    repairs_.admit(Repair::invalid_bytes, *decoded_.first_replacement);
  // The prolog goes first, since only then is it known which entities are declared.
  feed_until(prolog_.size);
  feed_until(text_.size());
  if (!decoded_.failure.empty()) throw Flaw(decoded_.failure, SIZE_MAX);
  parser_.finish();
}

void RepairingParser::feed_until(std::size_t end) {
  std::string mended;
  while (const auto defect = scanner_.next(end)) {
    mended.append(text_, consumed_, defect->offset - consumed_);
    if (mended.size() > mended_piece_bytes) parser_.feed(std::exchange(mended, {}));
    admit(*defect);
    mended += defect->replacement;
    consumed_ = defect->offset + defect->length;
  }
  const auto rest = text_.substr(consumed_, end - consumed_);
  parser_.feed(mended.empty() ? rest : mended.append(rest));
  consumed_ = end;
}

void RepairingParser::admit(const Defect& defect) {
  if (!defect.repair) {
    parser_.expect_stand_ins(defect.replacement.size());
  } else {
    repairs_.admit(*defect.repair, defect.offset + growth_);
    if (++repair_count_ > max_defects) {
      throw Error(Fault::document_limit,
                  fmt::format("the document needs more than {} repairs", max_defects));
    }
  }
  growth_ += static_cast<std::ptrdiff_t>(defect.replacement.size() - defect.length);
  is_mended_ = true;
}

// Markup that is not known as junk may still come before the real document. Taking its
// first tag for the root would answer every query with nothing.
bool RepairingParser::may_ignore_rest(const Flaw& flaw) {
  if (!parser_.content().root_is_closed()) return false;
  return prolog_.has_declaration() ||
         text_.find("<?xml ", original_offset(flaw)) == std::string::npos;
}

DefectScanner RepairingParser::new_scanner() {
  return {text_, prolog_, parser_.declarations().general_entities()};
}

// Goes over the repairs again, which spares every good document a record of them.
std::size_t RepairingParser::original_offset(const Flaw& flaw) {
  if (!is_mended_) return std::min(flaw.offset(), text_.size());
  auto scanner = new_scanner();
  std::size_t original = 0;
  auto remaining = flaw.offset();
  while (const auto defect = scanner.next(text_.size())) {
    const auto unchanged = defect->offset - original;
    if (remaining < unchanged) break;
    if (remaining - unchanged < defect->replacement.size()) return defect->offset;
    remaining -= unchanged + defect->replacement.size();
    original = defect->offset + defect->length;
  }
  return original + std::min(remaining, text_.size() - original);
}

Error broken_at(std::string_view text, std::size_t offset, std::string_view cause) {
  const auto before = text.substr(0, offset);
  const char line_end = before.find('\n') == std::string_view::npos ? '\r' : '\n';
  const auto line = std::ranges::count(before, line_end) + 1;
  const auto column = count_characters(before.substr(before.rfind(line_end) + 1)) + 1;
  return {Fault::broken_xml,
          fmt::format("broken XML at line {}, column {}: {}", line, column, cause)};
}

}  // namespace structcache::xml
