#pragma once

// What an app asks for, read from a URL's parameters or from JSON. What cannot be read is a
// Problem.

#include <optional>
#include <string>
#include <string_view>

#include <nlohmann/json_fwd.hpp>

#include "xml/answer.hpp"
#include "xml/xpath/query_spec.hpp"

namespace structcache::server {

// A query without its source, so that one reading serves for many.
struct Call {
  xml::QuerySpec spec;
  std::optional<xml::Format> format;
};

xml::Format format_named(std::string_view name);

// The query of a request target, parted by what each parameter is for.
struct Parameters {
  static Parameters of(std::string_view query);

  std::optional<std::string> url;
  std::optional<std::string> key;
  std::string rest;  // still encoded
};

// From `Parameters::rest`.
Call call_in_parameters(std::string_view parameters);

// One parameter, decoded.
void add_parameter(Call& call, std::string_view name, std::string value);

using CallJson = nlohmann::ordered_json;

// A JSON object. Oversized objects are refused before they cost much.
CallJson parse_call_json(std::string_view text);

// Removes a member that must be a string. Here and below, null counts as absent.
std::optional<std::string> take_text(CallJson& object, const std::string& name);

// From an object whose `url` has been taken.
Call call_in_json(const CallJson& object);

// A name from a request, short enough for a message.
std::string quoted_name(std::string_view name);

}  // namespace structcache::server
