#include "config/kinds.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <strings.h>

#include "config/values/units.hpp"

namespace structcache::config {
namespace {

std::string shown(const Json& value) {
  if (value.is_structured()) return value.is_array() ? "a list" : "an object";
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json as_written(const std::string& text) {
  return text;
}

bool is_among(const Json& value, std::initializer_list<std::string_view> words) {
  auto text = value.is_string() ? value.get<std::string>() : shown(value);
  text.erase(text.find_last_not_of(" \t") + 1);
  text.erase(0, text.find_first_not_of(" \t"));
  return std::ranges::any_of(words, [&](std::string_view word) {
    return text.size() == word.size() && strncasecmp(text.c_str(), word.data(), word.size()) == 0;
  });
}

std::optional<std::string> keyword_for(const Json& value, const std::vector<std::string>& words) {
  const auto found = std::ranges::find_if(words, [&](auto& word) { return spells(value, word); });
  return found == words.end() ? std::nullopt : std::optional(*found);
}

UrlRule read_url_rule(const Json& value) {
  if (!value.is_object() || !value.contains("match")) {
    throw Error(
        R"(each rule needs "match", like {"match": "example.com/feeds/*", "lifetime": "5m"})");
  }
  UrlRule rule{UrlPattern::parse(text_of(value["match"]))};
  for (const auto& [key, member] : value.items()) {
    if (key == "lifetime") {
      rule.lifetime = parse_time(text_of(member));
    } else if (key == "shield") {
      rule.shield = duration(Time(1)).read(member);
    } else if (key == "revalidate") {
      rule.revalidate = flag().read(member);
    } else if (key == "bypass") {
      rule.bypass = flag().read(member);
    } else if (key != "match") {
      throw Error(fmt::format(
          R"(a rule has "match" and one of "lifetime", "shield", "revalidate" and "bypass", not "{}")",
          key));
    }
  }
  if (value.size() != 2) {
    throw Error(fmt::format(
        R"(the rule for {} needs exactly one of "lifetime", "shield", "revalidate" and "bypass")",
        rule.match.text()));
  }
  return rule;
}

Json write_url_rule(const UrlRule& rule) {
  Json value = {{"match", rule.match.text()}};
  if (rule.lifetime) {
    value["lifetime"] = format_time(*rule.lifetime);
  } else if (rule.shield) {
    value["shield"] = format_time(*rule.shield);
  } else {
    value[rule.revalidate ? "revalidate" : "bypass"] = rule.revalidate || rule.bypass;
  }
  return value;
}

}  // namespace

std::string text_of(const Json& value) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_number()) return value.dump();
  throw Error(fmt::format("expected a string, not {}", shown(value)));
}

bool spells(const Json& value, std::string_view keyword) {
  if (keyword != "off" && keyword != "none") return is_among(value, {keyword});
  return is_among(value, {"off", "none", "no", "false", "null", "disabled"});
}

Kind<bool> flag() {
  const auto read = [](const Json& value) {
    if (!is_among(value, {"true", "false"}))
      throw Error(fmt::format("expected true or false, not {}", shown(value)));
    return is_among(value, {"true"});
  };
  return {Shape::scalar, read, [](bool value) { return Json(value); }};
}

Kind<std::size_t> count(std::size_t least, std::size_t most) {
  const auto read = [=](const Json& value) {
    if (!value.is_number_unsigned() || value.get<std::size_t>() < least ||
        value.get<std::size_t>() > most) {
      throw Error(
          fmt::format("expected a whole number from {} to {}, not {}", least, most, shown(value)));
    }
    return value.get<std::size_t>();
  };
  return {Shape::scalar, read, [](std::size_t value) { return Json(value); }};
}

Kind<std::size_t> size(std::size_t least) {
  const auto read = [=](const Json& value) {
    const auto bytes = parse_size(text_of(value));
    if (bytes < least) throw Error("must be at least " + format_size(least));
    return bytes;
  };
  return {Shape::text, read, [](std::size_t value) { return Json(format_size(value)); }};
}

Kind<Time> duration(Time least) {
  const auto read = [=](const Json& value) {
    const auto time = parse_time(text_of(value));
    if (time < least) throw Error("must be at least " + format_time(least));
    return time;
  };
  return {Shape::text, read, [](Time value) { return Json(format_time(value)); }};
}

Kind<double> amount() {
  const auto read = [](const Json& value) {
    if (!value.is_number() || value.get<double>() < 0 || value.get<double>() > 1e12) {
      throw Error(fmt::format("expected a number from 0 to 1e12, not {}", shown(value)));
    }
    return value.get<double>();
  };
  return {Shape::scalar, read, [](double value) { return Json(value); }};
}

Kind<std::string> any_text() {
  return {Shape::text, text_of, as_written};
}

Kind<std::string> secret() {
  const auto read = [](const Json& value) {
    auto text = text_of(value);
    if (text == "***") throw Error("*** only stands for a secret that was not printed");
    return text;
  };
  return {Shape::text, read,
          [](const std::string& text) { return Json(text.empty() ? "" : "***"); }};
}

Kind<std::string> one_of(const std::vector<std::string>& names) {
  const auto read = [=](const Json& value) {
    if (const auto name = keyword_for(value, names)) return *name;
    throw Error(fmt::format("expected one of {}, not {}", fmt::join(names, ", "), shown(value)));
  };
  return {Shape::text, read, as_written};
}

Kind<std::string> token() {
  const auto read = [](const Json& value) {
    auto name = text_of(value);
    const auto fits = [](unsigned char c) {
      return std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.';
    };
    if (name.empty() || std::isalpha(static_cast<unsigned char>(name.front())) == 0 ||
        !std::ranges::all_of(name, fits)) {
      throw Error(fmt::format(
          "{} must start with a letter, and hold only letters, digits and - _ .", shown(value)));
    }
    return name;
  };
  return {Shape::text, read, as_written};
}

Kind<std::string> file(const std::filesystem::path& folder,
                       const std::vector<std::string>& keywords) {
  const auto read = [=](const Json& value) {
    if (const auto keyword = keyword_for(value, keywords)) return *keyword;
    if (spells(value, "none")) return std::string();
    const auto name = text_of(value);
    if (is_among(value, {"on", "yes", "true", "enabled", "auto", "default", "-", "stdout", "stderr",
                         "console", "syslog"})) {
      throw Error(fmt::format(
          R"(expected a path or {}, not "{}"; for a path of that name write ./{})",
          keywords.empty() ? "none" : fmt::format("one of {}", fmt::join(keywords, ", ")), name,
          name));
    }
    return name.empty() ? name : (folder / name).string();
  };
  return {Shape::text, read, as_written};
}

Kind<Site> site_without_credentials() {
  auto kind = parsed<Site>();
  kind.read = [](const Json& value) {
    auto site = Site::parse(text_of(value));
    if (!site.credentials.empty()) throw Error("cannot hold a user name or password");
    return site;
  };
  return kind;
}

Kind<Site> proxy_site() {
  const auto read = [](const Json& value) {
    const auto text = text_of(value);
    auto site = Site::parse(text.find("://") == std::string::npos ? "http://" + text : text);
    if (site.https) throw Error("must be an http:// proxy; HTTPS sites are tunnelled through it");
    return site;
  };
  const auto write = [](const Site& site) {
    return Json((site.credentials.empty() ? "http://" : "http://***@") + site.endpoint.text());
  };
  return {Shape::text, read, write};
}

Kind<UrlRule> url_rule() {
  return {Shape::scalar, read_url_rule, write_url_rule};
}

Kind<std::map<std::string, std::string>> catalogue(const std::filesystem::path& folder) {
  using Catalogue = std::map<std::string, std::string>;
  const auto read = [=](const Json& value) {
    if (!value.is_object()) throw Error(fmt::format("expected an object, not {}", shown(value)));
    Catalogue entries;
    for (const auto& [identifier, member] : value.items()) {
      const auto place = text_of(member);
      const bool is_url = place.starts_with("http://") || place.starts_with("https://");
      entries[identifier] = is_url ? place : (folder / place).string();
    }
    return entries;
  };
  return {Shape::scalar, read, [](const Catalogue& entries) { return Json(entries); }};
}

}  // namespace structcache::config
