#pragma once

#include <string>

#include "core/answers/coding.hpp"
#include "core/bytes.hpp"
#include "core/http/fields.hpp"
#include "xml/answer.hpp"

namespace structcache::core {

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
};

// Evaluates, renders and compresses. Throws xml::Error when the query passes its limits.
AnswerHandle make_answer(const xml::Document& whole, const Question& question);

// The same, and tells what the query read. Null if it reaches a gap in the document.
AnswerHandle try_to_answer(const xml::Document& document, const Question& question,
                           xml::ReadSet& read_set);

// The header section of a reply: the answer's own fields, and those that it takes from its source.
Fields answer_fields(const Answer& answer, const Fields& source);

}  // namespace structcache::core
