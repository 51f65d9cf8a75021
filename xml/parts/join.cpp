// Merges parts back into clean text, and notes the gaps.

#include <utility>

#include "xml/dtd/dtd.hpp"
#include "xml/error.hpp"
#include "xml/parts/cut.hpp"
#include "xml/parts/marks.hpp"
#include "xml/text/ascii.hpp"
#include "xml/tree/tree.hpp"

namespace structcache::xml {
namespace {

void require_intact(bool condition) {
  if (!condition) throw Error(Fault::broken_xml, "the parts of the document do not fit together");
}

class Joiner {
 public:
  explicit Joiner(std::span<const std::string_view> parts) : unread_(parts.begin(), parts.end()) {
    require_intact(!parts.empty() && parts.size() <= max_parts);
    std::size_t bytes = 0;
    for (const auto part : parts) bytes += part.size();
    text_.reserve(2 * bytes);
  }

  std::shared_ptr<const Document> join() {
    auto repairs = read_repairs();
    do {
      text_ += take_text();
    } while (follow(static_cast<Mark>(take_byte())));
    const auto text_bytes = text_.size();
    auto tree = std::make_unique<const Tree>(std::move(text_), read_ids(), notes_);
    return std::make_shared<const Document>(std::move(tree), std::make_unique<const Dtd>(),
                                            text_bytes, std::move(repairs));
  }

 private:
  struct OpenTag {
    std::size_t name_offset;  // in `text_`
    PartNumber part;
  };

  // Returns whether the document goes on.
  bool follow(Mark mark) {
    if (mark == Mark::open) {
      text_ += '<';
      open_.push_back({text_.size(), part_});
      notes_.emplace_back();
    } else if (open_.empty()) {
      require_intact(mark == Mark::end);
      return false;
    } else {
      follow_in_element(mark);
    }
    return true;
  }

  void follow_in_element(Mark mark) {
    switch (mark) {
      case Mark::may_repeat:
        notes_.back().may_repeat = true;
        break;
      case Mark::name_complete_in:
        notes_.back().name_is_complete = take_byte() < unread_.size();
        break;
      case Mark::attributes_in:
        if (!switch_part()) notes_.back().lacks_attributes = true;
        break;
      case Mark::children_in:
        if (switch_part()) break;
        notes_.back().lacks_children = true;
        [[fallthrough]];
      case Mark::close_empty:
        text_ += "/>";
        open_.pop_back();
        break;
      case Mark::close:
        close();
        break;
      default:
        part_ = open_.back().part;
    }
  }

  // Goes on in the part that a mark refers to, if it is there.
  bool switch_part() {
    const auto part = take_byte();
    if (part >= unread_.size()) return false;
    part_ = part;
    return true;
  }

  void close() {
    const auto [offset, part] = open_.back();
    open_.pop_back();
    part_ = part;
    const auto length = take_while(std::string_view(text_).substr(offset), [](char c) {
                          return c != ' ' && c != '>';
                        }).size();
    text_.append("</").append(text_, offset, length) += '>';
  }

  std::vector<std::string> read_repairs() {
    auto words = take_text();
    require_intact(static_cast<Mark>(take_byte()) == Mark::end);
    std::vector<std::string> repairs;
    while (!words.empty()) {
      if (const auto word = take_word(words); !word.empty()) repairs.emplace_back(word);
    }
    return repairs;
  }

  // They are all that is left unread.
  Dtd read_ids() const {
    Dtd dtd;
    for (auto words : unread_) {
      for (auto element = take_word(words); !element.empty(); element = take_word(words)) {
        auto& attributes = dtd.elements[std::string(element)].attributes;
        attributes.push_back({.name = std::string(take_word(words)), .type = "ID"});
      }
    }
    return dtd;
  }

  std::string_view take_text() {
    const auto text = take_while(unread_[part_], [](char c) { return !is_mark(c); });
    unread_[part_].remove_prefix(text.size());
    return text;
  }

  std::uint8_t take_byte() {
    require_intact(!unread_[part_].empty());
    const auto byte = static_cast<std::uint8_t>(unread_[part_].front());
    unread_[part_].remove_prefix(1);
    return byte;
  }

  std::vector<std::string_view> unread_;  // of each part
  PartNumber part_ = 0;
  std::string text_;
  std::vector<OpenTag> open_;
  std::vector<ElementNote> notes_;
};

}  // namespace

std::shared_ptr<const Document> join_parts(std::span<const std::string_view> parts) {
  return Joiner(parts).join();
}

}  // namespace structcache::xml
