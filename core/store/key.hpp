#pragma once

#include <string>
#include <string_view>

namespace structcache::core {

// What a response is stored under, as one text that also goes to disk and to peers. That is a URL,
// and after it a line for each thing that sets the response apart from the URL's ordinary one:
// that it was fetched under a shield, and that it is a peer's answer from the document.
class KeyView {
 public:
  static constexpr char separator = '\n';
  static constexpr std::string_view shield_line = "\nshield";

  KeyView(std::string_view text) : text_(text) {}
  KeyView(const std::string& text) : text_(text) {}
  KeyView(const char* text) : text_(text) {}

  std::string_view text() const { return text_; }
  std::string_view url() const { return text_.substr(0, text_.find(separator)); }
  bool is_shielded() const { return text_.substr(url().size()).starts_with(shield_line); }

  // The key without the name of an answer.
  KeyView document() const {
    return text_.substr(0, url().size() + (is_shielded() ? shield_line.size() : 0));
  }

  // Empty unless it is an answer's key. No such name starts with a letter.
  std::string_view answer_name() const {
    return text_.substr(std::min(document().text_.size() + 1, text_.size()));
  }

  bool operator==(const KeyView&) const = default;

 private:
  std::string_view text_;
};

// A key that owns its text.
class CacheKey {
 public:
  CacheKey() = default;
  explicit CacheKey(KeyView key) : text_(key.text()) {}

  static CacheKey shielded(std::string_view url) {
    CacheKey key;
    key.text_.reserve(url.size() + KeyView::shield_line.size());
    key.text_.append(url).append(KeyView::shield_line);
    return key;
  }

  static CacheKey of_answer(KeyView document, std::string_view name) {
    CacheKey key(document);
    key.text_.append(1, KeyView::separator).append(name);
    return key;
  }

  operator KeyView() const { return text_; }
  KeyView view() const { return text_; }
  const std::string& text() const { return text_; }
  bool empty() const { return text_.empty(); }

  auto operator<=>(const CacheKey&) const = default;

 private:
  std::string text_;
};

// The keys of one URL, or of all URLs that start alike.
struct Purge {
  bool covers(KeyView key) const {
    return is_prefix ? key.text().starts_with(text) : key.url() == text;
  }
  bool operator==(const Purge&) const = default;

  std::string text;
  bool is_prefix = false;
};

}  // namespace structcache::core
