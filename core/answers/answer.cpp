#include "core/answers/answer.hpp"

#include <array>

#include <fmt/format.h>
#include <xxhash.h>

#include "core/caching/cache_control.hpp"
#include "core/http/negotiation.hpp"
#include "core/http/syntax.hpp"
#include "core/http/url.hpp"
#include "xml/document.hpp"
#include "xml/xpath/query.hpp"

namespace structcache::core {
namespace {

std::string_view content_type_of(xml::Format format) {
  if (format == xml::Format::json) return "application/json";
  return format == xml::Format::text ? "text/plain; charset=utf-8"
                                     : "application/xml; charset=utf-8";
}

// From the bytes alone, so that it outlives changes elsewhere in the document.
std::string entity_tag(std::string_view body, xml::Format format) {
  const auto hash =
      XXH3_128bits_withSeed(body.data(), body.size(), static_cast<XXH64_hash_t>(format));
  return fmt::format("\"{:016x}{:016x}\"", hash.high64, hash.low64);
}

// Freshness, privacy and the trip so far; nothing that describes the source's own bytes.
bool is_inherited(std::string_view name) {
  return is_one_of(name, {"Date", "Cache-Control", "Expires", "Pragma", "Last-Modified", "Age",
                          "Via", "Cache-Status", "Set-Cookie", "Content-Language"}) ||
         istarts_with(name, "Access-Control-");
}

xml::LinkResolver link_resolver_for(const Question& question) {
  const auto base =
      question.query.gives_document() ? Url::parse(base_of(question.document_url)) : std::nullopt;
  if (!base) return {};
  return [url = *base](std::string_view link) {
    const auto resolved = url.resolve(link);
    return resolved ? resolved->text() : std::string(link);
  };
}

AnswerHandle ready_to_send(std::string body, const xml::Document& document,
                           const Question& question) {
  const auto representation = question.representation;
  Answer answer;
  answer.fields.add("Content-Type", content_type_of(representation.format));
  compress_if_smaller(body, representation.coding, answer.fields);
  answer.fields.add("ETag", entity_tag(body, representation.format));
  answer.fields.add("Vary", "Accept, Accept-Encoding, XPath");
  // An answer can hold a document's XHTML or SVG, scripts and all, without the source's own policy.
  answer.fields.add("Content-Security-Policy", "sandbox");
  if (!document.repairs().empty()) {
    answer.fields.add("XML-Repairs", fmt::to_string(fmt::join(document.repairs(), ", ")));
  }
  if (const auto& urls = document.dtd().urls; !urls.empty() && question.query.shape() != nullptr)
    answer.fields.add(dtds_field, fmt::to_string(fmt::join(urls, " ")));
  answer.fields.shrink_to_fit();
  answer.body = Bytes(std::move(body));
  return std::make_shared<const Answer>(std::move(answer));
}

}  // namespace

xml::Format choose_format(std::string_view accept, xml::Format usual) {
  if (accept.empty() || accept == "*/*") return usual;
  const std::array<std::string_view, 5> types = {media_type_of(usual), "application/xml",
                                                 "text/xml", "application/json", "text/plain"};
  const std::array formats = {usual, xml::Format::xml, xml::Format::xml, xml::Format::json,
                              xml::Format::text};
  return formats.at(negotiate(accept, types, TieBreak::client_order).value_or(0));
}

std::string_view media_type_of(xml::Format format) {
  if (format == xml::Format::json) return "application/json";
  return format == xml::Format::text ? "text/plain" : "application/xml";
}

Representation Representation::wanted_by(const Fields& request) {
  Representation wanted{choose_format(request.joined("Accept"), xml::Format::xml)};
  if (request.has("Accept-Encoding") && !RequestDirectives::of(request).no_transform) {
    wanted.coding = choose_coding(request.joined("Accept-Encoding"));
  }
  return wanted;
}

std::string Question::answer_name() const {
  const auto digit = [](auto value) { return static_cast<char>('0' + static_cast<int>(value)); };
  return std::string{digit(representation.format), digit(representation.coding)} +
         query.canonical();
}

AnswerHandle make_answer(const xml::Document& whole, const Question& question) {
  auto body = xml::answer(whole, question.query, question.representation.format, question.limits,
                          link_resolver_for(question));
  return ready_to_send(std::move(body), whole, question);
}

AnswerHandle try_to_answer(const xml::Document& document, const Question& question,
                           xml::ReadSet& read_set) {
  auto body = xml::try_answer(document, question.query, question.representation.format,
                              question.limits, read_set, link_resolver_for(question));
  return body ? ready_to_send(std::move(*body), document, question) : nullptr;
}

Fields answer_fields(const Answer& answer, const Fields& source) {
  Fields fields;
  fields.reserve(512);
  fields.add(answer.fields);
  fields.add_if(source, is_inherited);
  for (const auto name : source.list("Vary")) {
    if (!is_one_of(name, {"Accept", "Accept-Encoding", "XPath"})) fields.extend("Vary", name);
  }
  return fields;
}

}  // namespace structcache::core
