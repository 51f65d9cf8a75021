#include "xml/xpath/regex.hpp"

#include <string>

#include <fmt/format.h>
#include <re2/re2.h>

#include "xml/error.hpp"
#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

// Neither parsing nor compiling can be interrupted, so these bound their time.
constexpr std::size_t max_pattern_bytes = 1024;
constexpr std::size_t max_unicode_classes = 8;
constexpr std::int64_t max_regex_memory = 256 << 10;

// Such as `\pL`, which stands for hundreds of ranges.
std::size_t unicode_classes_in(std::string_view pattern) {
  std::size_t count = 0;
  for (auto at = pattern.find('\\'); at < pattern.size() - 1; at = pattern.find('\\', at + 2)) {
    if (lower_case(pattern[at + 1]) == 'p') ++count;
  }
  return count;
}

// The flag `x`: white space counts only within a character class.
std::string without_layout(std::string_view pattern) {
  std::string kept;
  bool is_in_class = false;
  bool is_escaped = false;
  for (const char c : pattern) {
    if (is_space(c) && !is_in_class) continue;
    if (!is_escaped && (c == '[' || c == ']')) is_in_class = c == '[';
    is_escaped = c == '\\' && !is_escaped;
    kept += c;
  }
  return kept;
}

}  // namespace

Regex::Regex(std::string_view pattern, std::string_view flags) {
  if (flags.find_first_not_of("smix") != std::string_view::npos)
    throw Error(Fault::invalid_query, "the flags of matches() are s, m, i and x");
  if (pattern.size() > max_pattern_bytes) {
    throw Error(Fault::query_limit,
                fmt::format("a pattern of matches() is longer than {} bytes", max_pattern_bytes));
  }
  const auto has = [flags](char flag) { return flags.find(flag) != std::string_view::npos; };
  re2::RE2::Options options(re2::RE2::Quiet);
  options.set_max_mem(max_regex_memory);
  options.set_never_capture(true);
  options.set_case_sensitive(!has('i'));
  options.set_dot_nl(has('s'));
  const auto text = has('x') ? without_layout(pattern) : std::string(pattern);
  if (unicode_classes_in(text) > max_unicode_classes) {
    throw Error(
        Fault::query_limit,
        fmt::format("a pattern of matches() has more than {} of \\p and \\P", max_unicode_classes));
  }
  program_ = std::make_shared<const re2::RE2>(has('m') ? "(?m)" + text : text, options);

  if (program_->error_code() == re2::RE2::ErrorPatternTooLarge)
    throw Error(Fault::query_limit, "a pattern of matches() is too large; repeat less in it");
  if (!program_->ok())
    throw Error(Fault::invalid_query, "invalid pattern in matches(): " + program_->error());
}

std::size_t Regex::size() const {
  return program_->ProgramSize();
}

bool Regex::is_found_in(std::string_view text) const {
  return re2::RE2::PartialMatch({text.data(), text.size()}, *program_);
}

}  // namespace structcache::xml
