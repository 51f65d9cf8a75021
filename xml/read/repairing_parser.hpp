#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "xml/read/decode.hpp"
#include "xml/read/defects.hpp"
#include "xml/read/prolog.hpp"
#include "xml/read/reader.hpp"
#include "xml/read/repairs.hpp"
#include "xml/read/strict_parser.hpp"

namespace structcache::xml {

// One attempt at a document: mends its text on the way into a StrictParser.
class RepairingParser {
 public:
  RepairingParser(const Decoded& decoded, const Prolog& prolog, const ReadOptions& options,
                  Repairs& repairs);

  // Throws Error, BrokenDtd, or what the DTD loader threw.
  std::shared_ptr<const Document> parse();

 private:
  void feed_all();
  void feed_until(std::size_t end);
  void admit(const Defect& defect);
  bool may_ignore_rest(const Flaw& flaw);
  DefectScanner new_scanner();
  std::size_t original_offset(const Flaw& flaw);

  const Decoded& decoded_;
  std::string_view text_;
  const Prolog& prolog_;
  Repairs& repairs_;
  StrictParser parser_;
  DefectScanner scanner_;
  std::size_t consumed_ = 0;
  std::size_t repair_count_ = 0;
  std::ptrdiff_t growth_ = 0;  // of the text, by what is mended so far
  bool is_mended_ = false;
};

// An Error with Fault::broken_xml that gives the line and column of `offset` in `text`.
Error broken_at(std::string_view text, std::size_t offset, std::string_view cause);

}  // namespace structcache::xml
