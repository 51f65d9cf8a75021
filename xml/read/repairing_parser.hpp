#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "xml/read/content.hpp"
#include "xml/read/defects.hpp"
#include "xml/read/fast_parser.hpp"
#include "xml/read/offset_map.hpp"
#include "xml/read/prolog.hpp"
#include "xml/read/read_options.hpp"
#include "xml/read/repairs.hpp"
#include "xml/read/strict_parser.hpp"
#include "xml/read/text_window.hpp"

namespace structcache::xml {

// An external DTD that is not well-formed, with the Error that strict reading makes of it.
class DtdError : public Error {
 public:
  explicit DtdError(const Error& error) : Error(error) {}
};

// One attempt at a document. It offers each run of text to the FastParser. The prolog, and what
// that parser declines, is mended on its way into the StrictParser.
//
// Its functions throw Error, or what the DTD loader threw.
class RepairingParser {
 public:
  // `text` has all of the prolog.
  RepairingParser(const TextWindow& text, const Prolog& prolog, ReadOptions options,
                  const ReadTuning& tuning);

  // Notes a repair at an offset in the window.
  void admit(Repair repair, std::size_t offset);

  // Parses as much of the window as it can. `failure` is why the text ends early, if it does.
  void advance(const std::string& failure);

  // The offset from which it still needs the text.
  std::size_t needed_from() const;

  bool has_root() const { return content_.open.depth() > 0 || content_.builder.root_is_closed(); }
  const Repairs& repairs() const { return repairs_; }
  std::size_t memory_bytes() const;

  // Once it has advanced through the last of the text.
  std::shared_ptr<const Document> finish();

 private:
  enum class Turn { taken, declined, needs_text };

  Turn offer_to_pugixml();
  bool may_use_pugixml() const;
  bool give_to_expat();
  void mend_until(std::size_t end);
  void admit(const Defect& defect);
  void return_to_expat();
  void feed_mended();
  void with_expat(const auto& action);
  void note_flaw(const std::string& cause, std::size_t offset);
  void judge_flaw();

  const TextWindow& text_;
  const ReadOptions options_;
  const ReadTuning& tuning_;
  const std::size_t prolog_size_;
  const bool has_declaration_;
  const bool starts_with_root_;
  Repairs repairs_;
  Content content_;
  StrictParser expat_;
  DefectScanner scanner_;
  OffsetMap offsets_;
  std::string mended_;
  std::size_t consumed_ = 0;
  std::size_t repair_count_ = 0;

  std::optional<FastParser> pugixml_;
  std::optional<OpenElements> left_by_expat_;  // while Expat is behind
  std::size_t runs_to_skip_ = 0;
  std::size_t doubts_in_a_row_ = 0;

  std::optional<Error> flaw_;       // nothing is parsed after it, but it may prove to be junk
  std::size_t searched_until_ = 0;  // that junk, for the start of another document
};

Error token_too_long(const ReadTuning& tuning);

}  // namespace structcache::xml
