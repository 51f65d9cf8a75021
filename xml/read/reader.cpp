#include "xml/read/reader.hpp"

#include <functional>
#include <string>
#include <utility>

#include "xml/read/decode.hpp"
#include "xml/read/text_parser.hpp"
#include "xml/read/unpack.hpp"

namespace structcache::xml {

// The bytes are cut anew, into one window and then blocks, so no stage can tell how they came.
class Reader::Stages {
 public:
  Stages(ReadOptions options, const ReadTuning& tuning)
      : options_(std::move(options)),
        tuning_(tuning),
        unpacker_(options_, tuning.window_bytes, std::bind_front(&Stages::decode, this)),
        decoder_(options_.content_type, tuning.window_bytes),
        parser_(options_, tuning_) {}

  void feed(std::string_view bytes, bool is_last) {
    // A full piece waits for one more byte, so that the last is known as such.
    while (held_.size() + bytes.size() > piece_bytes()) {
      const auto filling = bytes.substr(0, piece_bytes() - held_.size());
      bytes.remove_prefix(filling.size());
      unpack(held_.empty() ? filling : hold(filling), false);
    }
    if (is_last) {
      unpack(held_.empty() ? bytes : hold(bytes), true);
    } else {
      hold(bytes);
    }
  }

  TextParser& parser() { return parser_; }

  std::size_t memory_bytes() const {
    return held_.size() + unpacker_.memory_bytes() + decoder_.memory_bytes() +
           parser_.memory_bytes();
  }

 private:
  std::size_t piece_bytes() const {
    return has_begun_ ? tuning_.block_bytes : tuning_.window_bytes;
  }

  std::string_view hold(std::string_view bytes) {
    // Pages that are never written cost nothing, but each step of growth would be copied.
    if (held_.size() > tuning_.block_bytes) held_.reserve(piece_bytes());
    return held_ += bytes;
  }

  void unpack(std::string_view piece, bool is_last) {
    const bool is_first = !std::exchange(has_begun_, true);
    // A film or an archive is not XML, however large it is.
    if (is_first) {
      refuse_other_formats(likeness_when_unpacked(piece, options_.content_type), options_);
    }
    unpacker_.feed(piece, is_last);
    held_.clear();
    if (is_first && !is_last) held_.shrink_to_fit();
  }

  void decode(std::string_view bytes, bool is_last) {
    is_empty_ = is_empty_ && bytes.empty();
    if (is_last && is_empty_ && unpacker_.is_whole()) throw not_xml("it is empty");
    const auto decoded = decoder_.decode(bytes, is_last);
    if (is_last && !unpacker_.is_whole()) parser_.refuse_as_damaged(decoded.value_or(Decoded()));
    if (decoded) parser_.feed(*decoded);
  }

  const ReadOptions options_;
  const ReadTuning tuning_;
  std::string held_;
  bool has_begun_ = false;
  bool is_empty_ = true;  // once unpacked
  Unpacker unpacker_;
  Decoder decoder_;
  TextParser parser_;
};

Reader::Reader(ReadOptions options, const ReadTuning& tuning)
    : stages_(std::make_unique<Stages>(std::move(options), tuning)) {}

Reader::~Reader() = default;

void Reader::feed(std::string_view bytes) {
  stages_->feed(bytes, false);
}

std::shared_ptr<const Document> Reader::finish(std::string_view last_bytes) {
  stages_->feed(last_bytes, true);
  return stages_->parser().finish();
}

bool Reader::is_past_prolog() const {
  return stages_->parser().is_past_prolog();
}

std::size_t Reader::text_bytes() const {
  return stages_->parser().text_bytes();
}

std::size_t Reader::memory_bytes() const {
  return stages_->memory_bytes();
}

std::shared_ptr<const Document> read_document(std::string_view bytes, const ReadOptions& options) {
  return Reader(options).finish(bytes);
}

}  // namespace structcache::xml
