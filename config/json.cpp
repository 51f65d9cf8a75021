#include "config/json.hpp"

#include <set>
#include <string>
#include <vector>

#include <fmt/format.h>

#include "config/values/error.hpp"

namespace structcache::config {
namespace {

// The length of the string, comment or single character that `text` starts with.
std::size_t json_item_length(std::string_view text) {
  if (text.starts_with("//")) return std::min(text.find_first_of("\r\n"), text.size());
  if (text.starts_with("/*")) return std::min(text.find("*/", 2), text.size() - 2) + 2;
  if (!text.starts_with('"')) return 1;
  std::size_t at = 1;
  while (at < text.size() && text[at] != '"') at += text[at] == '\\' ? 2 : 1;
  return at + 1;
}

// They become spaces, so that an error's line and column stay true.
std::string without_trailing_commas(std::string_view text) {
  std::string result(text);
  std::size_t last = 0;
  bool last_is_comma_after_value = false;
  for (std::size_t at = 0; at < text.size(); at += json_item_length(text.substr(at))) {
    const char c = text[at];
    if (std::string_view("/ \t\r\n").find(c) != std::string_view::npos) continue;
    if (last_is_comma_after_value && (c == '}' || c == ']')) result[last] = ' ';
    last_is_comma_after_value =
        c == ',' && std::string_view("{[,:").find(text[last]) == std::string_view::npos;
    last = at;
  }
  return result;
}

// A pass of its own, since the parser's callbacks take quadratic time over a list of objects.
class JsonChecker final : public nlohmann::json_sax<Json> {
 public:
  explicit JsonChecker(std::size_t max_members) : max_members_(max_members) {}

  bool null() override { return count_value(); }
  bool boolean(bool /*value*/) override { return count_value(); }
  bool number_integer(number_integer_t /*value*/) override { return count_value(); }
  bool number_unsigned(number_unsigned_t /*value*/) override { return count_value(); }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override {
    return count_value();
  }
  bool string(string_t& /*value*/) override { return count_value(); }
  bool binary(binary_t& /*value*/) override { return count_value(); }

  bool start_object(std::size_t /*size*/) override { return enter(); }
  bool start_array(std::size_t /*size*/) override { return enter(); }
  bool end_object() override { return leave(); }
  bool end_array() override { return leave(); }

  bool key(string_t& name) override {
    if (open_.back().keys.size() == max_members_)
      throw Error(fmt::format("an object has more than {} members", max_members_));
    open_.back().key = name;
    if (open_.back().keys.insert(name).second) return true;
    throw Error(fmt::format("{} is set twice{}{}", Json(name).dump(),
                            open_.size() > 1 ? " in " : "", place()));
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const Json::exception& error) override {
    std::string message = error.what();
    message.erase(0, message.find("] ") + 2);
    // What was read last may be a secret.
    if (const auto last = message.find("; last read: "); last != std::string::npos) {
      const auto expected = message.rfind("'; expected ");
      message.erase(last, expected == std::string::npos ? expected : expected + 1 - last);
    }
    throw Error(message);
  }

 private:
  struct Container {
    std::set<std::string> keys;  // none in a list
    std::string key;
    std::size_t values = 0;
  };

  bool count_value() {
    if (!open_.empty()) ++open_.back().values;
    return true;
  }

  bool enter() {
    constexpr std::size_t deepest = 16;
    if (open_.size() > deepest) throw Error("the JSON is nested too deeply");
    open_.emplace_back();
    return true;
  }

  bool leave() {
    open_.pop_back();
    return count_value();
  }

  // Of the innermost container, as in "cluster.nodes[2]".
  std::string place() const {
    std::string path;
    for (std::size_t depth = 0; depth + 1 < open_.size(); ++depth) {
      const auto& outer = open_[depth];
      path += outer.keys.empty() ? fmt::format("[{}]", outer.values)
                                 : fmt::format("{}{}", depth > 0 ? "." : "", outer.key);
    }
    return path;
  }

  std::size_t max_members_;
  std::vector<Container> open_;
};

}  // namespace

Json parse_json(std::string_view text, std::size_t max_members) {
  if (text.find('\0') != std::string_view::npos)
    throw Error("this is UTF-16 or binary; save it as UTF-8");
  const auto plain = without_trailing_commas(text);
  JsonChecker checker(max_members);
  Json::sax_parse(plain, &checker, Json::input_format_t::json, /*strict=*/true,
                  /*ignore_comments=*/true);
  return Json::parse(plain, nullptr, /*allow_exceptions=*/true, /*ignore_comments=*/true);
}

}  // namespace structcache::config
