#include "xml/read/repairing_parser.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "xml/text/size.hpp"

namespace structcache::xml {
namespace {

// A longer document may have one for each 64 bytes.
constexpr std::size_t max_defects = 2'000'000;
constexpr std::size_t bytes_for_a_defect = 64;

constexpr std::size_t mended_piece_bytes = 4 * mebibyte;

// These bound pugixml's tree, and the work that a run has besides its own text.
constexpr std::size_t max_run_bytes = mebibyte;
constexpr std::size_t max_open_tag_bytes = 4096;

constexpr std::size_t max_skipped_runs = 32;

constexpr std::string_view declaration_opener = "<?xml ";

}  // namespace

RepairingParser::RepairingParser(const TextWindow& text, const Prolog& prolog, ReadOptions options,
                                 const ReadTuning& tuning)
    : text_(text),
      options_(std::move(options)),
      tuning_(tuning),
      prolog_size_(prolog.size),
      has_declaration_(prolog.has_declaration()),
      starts_with_root_(prolog.ending == Prolog::Ending::root_element),
      repairs_(options_.strict),
      content_(options_.limits),
      expat_(options_, content_, repairs_),
      scanner_(text, prolog, expat_.declarations().general_entities()) {}

void RepairingParser::admit(Repair repair, std::size_t offset) {
  try {
    repairs_.admit(repair, offset);
  } catch (const Flaw& flaw) {
    throw text_.broken_at(offset, flaw.what());
  }
}

void RepairingParser::with_expat(const auto& action) {
  if (flaw_) return;
  const auto original = [&](const Flaw& flaw) {
    return std::clamp(offsets_.original_of(flaw.offset()), text_.begin(), text_.end());
  };
  try {
    action();
  } catch (const BrokenDtd& broken) {
    throw DtdError(text_.broken_at(original(broken),
                                   fmt::format("the external DTD is broken: {}", broken.what())));
  } catch (const Flaw& flaw) {
    note_flaw(flaw.what(), original(flaw));
  }
}

void RepairingParser::advance(const std::string& failure) {
  content_.text_bytes = text_.end();
  // The prolog goes first, since only then is it known which entities are declared.
  if (consumed_ < prolog_size_) {
    mend_until(prolog_size_);
    feed_mended();
    judge_flaw();
  }
  while (consumed_ < text_.end()) {
    const auto turn = offer_to_pugixml();
    if (turn == Turn::needs_text || (turn == Turn::declined && !give_to_expat())) break;
  }
  if (text_.is_last() && !flaw_) {
    if (!failure.empty()) note_flaw(failure, text_.end());
    return_to_expat();
    with_expat([&] { expat_.finish(); });
  }
  judge_flaw();

  // Text passes through the window, but the builder holds a node whole.
  const auto token_start = flaw_ ? needed_from() : std::min(needed_from(), scanner_.token_end());
  if (text_.end() - token_start > tuning_.max_token_bytes) throw token_too_long(tuning_);
}

std::size_t RepairingParser::needed_from() const {
  if (flaw_) return std::min(consumed_, searched_until_);
  if (left_by_expat_) return consumed_;
  return std::clamp(offsets_.original_of(expat_.parsed_bytes()), text_.begin(), consumed_);
}

std::size_t RepairingParser::memory_bytes() const {
  return content_.builder.memory_bytes() + expat_.memory_bytes() + mended_.capacity();
}

std::shared_ptr<const Document> RepairingParser::finish() {
  return content_.builder.finish(expat_.declarations().take(), text_.end(), repairs_.tokens());
}

RepairingParser::Turn RepairingParser::offer_to_pugixml() {
  if (!may_use_pugixml()) return Turn::declined;
  if (runs_to_skip_ > 0) {
    --runs_to_skip_;
    return Turn::declined;
  }
  const auto rest = text_.from(consumed_).substr(0, max_run_bytes);
  const auto run = rest.substr(0, run_length(rest, tuning_.run_bytes));
  if (run.size() == max_run_bytes) return Turn::declined;
  if (run.size() == rest.size() && !text_.is_last()) return Turn::needs_text;

  if (!pugixml_) pugixml_.emplace(content_, expat_.declarations());
  auto before = left_by_expat_ ? std::nullopt : std::optional(content_.open);
  if (!pugixml_->read(run, run.size() == rest.size())) {
    // Expat may yet find a DTD in what is doubtful.
    if (!has_root()) pugixml_.reset();
    // A document with doubts all over should not be parsed twice.
    runs_to_skip_ = std::min(doubts_in_a_row_++, max_skipped_runs);
    return Turn::declined;
  }
  if (before) left_by_expat_ = std::move(before);
  doubts_in_a_row_ = 0;
  consumed_ += run.size();
  scanner_.skip_to(consumed_, content_.open.depth());
  return Turn::taken;
}

bool RepairingParser::may_use_pugixml() const {
  const auto& open = content_.open;
  const bool is_in_root = open.depth() > 0 || (starts_with_root_ && consumed_ == prolog_size_);
  return tuning_.uses_pugixml && !flaw_ && is_in_root && !content_.builder.root_is_closed() &&
         expat_.is_at_rest() && scanner_.token_end() <= consumed_ &&
         scanner_.depth() == open.depth() && text_.from(consumed_).starts_with('<') &&
         open.start_tags().size() <= max_open_tag_bytes;
}

// One run, which ends before markup if it can. False if it takes more text to go on.
bool RepairingParser::give_to_expat() {
  return_to_expat();
  // Expat scans a token that it holds back again with each piece, so the pieces must grow with it.
  auto end = consumed_ + std::max(tuning_.run_bytes, flaw_ ? 0 : consumed_ - needed_from());
  do {
    end = std::min(std::max(end, scanner_.token_end()), text_.end());
    end += std::min(text_.from(end).find('<'), text_.end() - end);
    mend_until(end);
  } while (scanner_.position() >= end && scanner_.token_end() > end);
  // What Expat says of junk after the root depends on how much of that it sees.
  if (scanner_.is_past_root()) {
    end = text_.end();
    mend_until(end);
  }
  feed_mended();
  return consumed_ >= end;
}

void RepairingParser::mend_until(std::size_t end) {
  while (const auto defect = scanner_.next(end)) {
    mended_ += text_.between(consumed_, defect->offset);
    if (mended_.size() > mended_piece_bytes) {
      with_expat([&] { expat_.feed(mended_); });
      mended_.clear();
    }
    admit(*defect);
    mended_ += defect->replacement;
    consumed_ = defect->offset + defect->length;
  }
}

void RepairingParser::admit(const Defect& defect) {
  if (!defect.repair) {
    expat_.expect_stand_ins();
  } else {
    admit(*defect.repair, defect.offset);
    const auto allowed = std::max(max_defects, text_.end() / bytes_for_a_defect);
    if (++repair_count_ > allowed) {
      throw Error(Fault::document_limit,
                  fmt::format("the document needs more than {} repairs", allowed));
    }
  }
  if (!flaw_) offsets_.note_change(defect.offset, defect.length, defect.replacement.size());
}

// All that the scanner has passed.
void RepairingParser::feed_mended() {
  const auto unchanged = text_.between(consumed_, scanner_.position());
  const auto piece = mended_.empty() ? unchanged : std::string_view(mended_ += unchanged);
  consumed_ = scanner_.position();
  expat_.expect_text(piece.size() + (text_.end() - consumed_));
  with_expat([&] { expat_.feed(piece); });
  offsets_.forget_before(expat_.parsed_bytes());
  mended_.clear();
  if (mended_.capacity() > mended_piece_bytes) mended_.shrink_to_fit();
}

void RepairingParser::return_to_expat() {
  if (!left_by_expat_) return;
  with_expat([&] { expat_.catch_up(*left_by_expat_); });
  left_by_expat_.reset();
  offsets_.restart(expat_.fed_bytes(), consumed_);
}

void RepairingParser::note_flaw(const std::string& cause, std::size_t offset) {
  flaw_ = text_.broken_at(offset, cause);
  searched_until_ = offset;
}

// Markup that is not known as junk may still come before the real document. Taking its
// first tag for the root would answer every query with nothing.
void RepairingParser::judge_flaw() {
  if (!flaw_) return;
  const auto junk = text_.from(searched_until_);
  if (!content_.builder.root_is_closed() ||
      (!has_declaration_ && junk.find(declaration_opener) != std::string_view::npos)) {
    throw Error(*flaw_);
  }
  admit(Repair::trailing_junk, searched_until_);
  searched_until_ = text_.end() - std::min(junk.size(), declaration_opener.size());
}

Error token_too_long(const ReadTuning& tuning) {
  return {Fault::document_limit,
          fmt::format("the document has a tag, text or comment longer than {}",
                      describe_size(tuning.max_token_bytes))};
}

}  // namespace structcache::xml
