#pragma once

#include <string>

#include "core/answers/coding.hpp"
#include "core/bytes.hpp"
#include "core/http/fields.hpp"
#include "xml/answer.hpp"

namespace structcache::core {

// In the answer to a shaped query: the URLs of its document's DTD, with spaces between them. It is
// for the node that knows what the caller may read, and goes no further.
inline constexpr std::string_view dtds_field = "Structcache-DTDs";

// The format that an `Accept` value likes best, or `usual` if it has no liking.
xml::Format choose_format(std::string_view accept, xml::Format usual);

// What asks for this format in `Accept`.
std::string_view media_type_of(xml::Format format);

// What the relative links of a document from `url` resolve against. The query is left out, as it
// may hold a secret of the operator's.
inline std::string_view base_of(std::string_view url) {
  return url.substr(0, url.find('?'));
}

// How a client wants its answer written.
struct Representation {
  // From `Accept` and `Accept-Encoding`.
  static Representation wanted_by(const Fields& request);

  xml::Format format = xml::Format::xml;
  Coding coding = Coding::identity;
};

// The reply to one query, ready to send. Its freshness is its source's, and is added on the way
// out.
struct Answer {
  Fields fields;
  Bytes body;
};

using AnswerHandle = std::shared_ptr<const Answer>;

struct Question {
  // Its answer's name among the components of a version.
  std::string answer_name() const;

  const xml::Query& query;
  Representation representation;
  const xml::QueryLimits& limits;
  std::string_view document_url;  // for the base of a short feed; may be empty
};

// Evaluates, renders and compresses. Throws xml::Error when the query passes its limits.
AnswerHandle make_answer(const xml::Document& whole, const Question& question);

// The same, and tells what the query read. Null if it reaches a gap in the document.
AnswerHandle try_to_answer(const xml::Document& document, const Question& question,
                           xml::ReadSet& read_set);

// The header section of a reply: the answer's own fields, and those that it takes from its source.
Fields answer_fields(const Answer& answer, const Fields& source);

}  // namespace structcache::core
