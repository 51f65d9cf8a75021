#include "server/query/xml_problem.hpp"

#include <fmt/format.h>

#include "core/answers/query_split.hpp"
#include "core/http/syntax.hpp"
#include "server/http/parser.hpp"

namespace structcache::server {

Problem problem_for(const xml::Error& error, std::string_view expression) {
  std::string detail = error.what();
  if (!detail.ends_with('.')) detail += '.';
  switch (error.fault()) {
    case xml::Fault::invalid_query:
      if (core::looks_encoded_twice(expression)) {
        detail +=
            " The expression still holds a percent-encoded character, which points to double "
            "encoding: encode it once in a URL, and not at all in the XPath header.";
      }
      return {problems::bad_request, detail};
    case xml::Fault::query_limit:
    case xml::Fault::unfit_query:
      return {problems::query_limit, detail};
    case xml::Fault::document_limit:
      return {problems::document_limit, detail};
    case xml::Fault::not_xml:
    case xml::Fault::broken_xml:
      break;
  }
  return {problems::bad_document, detail};
}

OriginFailure failure_for(const core::ResponseHead& source) {
  using enum OriginFailure::Cause;
  const auto& [status, fields] = source;
  core::Fields passed_on;
  passed_on.add_if(fields, [](std::string_view name) {
    return core::is_one_of(name, {"WWW-Authenticate", "Retry-After"});
  });
  auto kind = problems::bad_document;
  auto cause = status >= 500 || status == 408 ? no_answer : not_xml;
  if (status / 100 == 4 && status != 408) {
    kind.status = status;
    cause = client_error;
  }
  return {{kind,
           fmt::format("The source answered {} {}, so there is no document to query.", status,
                       reason_phrase(status)),
           std::move(passed_on)},
          cause};
}

}  // namespace structcache::server
