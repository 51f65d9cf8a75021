#pragma once

#include <cstddef>
#include <memory>
#include <optional>

#include "xml/read/decode.hpp"
#include "xml/read/likeness.hpp"
#include "xml/read/read_options.hpp"
#include "xml/read/repairing_parser.hpp"
#include "xml/read/text_window.hpp"

namespace structcache::xml {

Error not_xml(std::string_view what_it_is);

// Throws Error with Fault::not_xml for what is not to be read as XML.
void refuse_other_formats(Likeness likeness, const ReadOptions& options);

// Judges a text by its start, and has it parsed in the way that this calls for. Its functions throw
// Error, or what the DTD loader threw.
class TextParser {
 public:
  TextParser(const ReadOptions& options, const ReadTuning& tuning)
      : options_(options), tuning_(tuning) {}

  void feed(const Decoded& piece);

  // Instead of that, for the last that could be got out of damaged compression.
  [[noreturn]] void refuse_as_damaged(const Decoded& piece);

  // After the last piece.
  std::shared_ptr<const Document> finish();

  bool is_past_prolog() const { return parser_ && parser_->has_root(); }
  std::size_t text_bytes() const { return text_.end(); }
  std::size_t memory_bytes() const;

 private:
  void add(const Decoded& piece);
  void parse();
  void judge(const Prolog& prolog);
  void start(const Prolog& prolog);
  void attempt(const Prolog& prolog, ReadOptions options);
  void advance();

  const ReadOptions& options_;
  const ReadTuning& tuning_;
  TextWindow text_;
  std::size_t wanted_bytes_ = 0;  // in the window, before it is worth another look
  Likeness likeness_ = Likeness::xml;
  std::optional<RepairingParser> parser_;
  std::optional<Error> strict_refusal_;  // of a possible quotation, should it prove to be none

  // What the decoder has said of the text that the parser has yet to see.
  bool is_mislabelled_ = false;
  std::optional<std::size_t> first_replacement_;
  std::string failure_;
};

}  // namespace structcache::xml
