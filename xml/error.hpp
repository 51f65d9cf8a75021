#pragma once

#include <stdexcept>
#include <string>

namespace structcache::xml {

// Why a document could not be read or a query could not be answered.
enum class Fault {
  not_xml,         // the bytes are something else: an HTML page, an image, nothing
  broken_xml,      // meant as XML, but beyond repair; the message has the line and column
  document_limit,  // too large, too deep, or runaway entities
  invalid_query,   // not XPath; the message has the position
  query_limit,     // too long, too deeply nested, too much work, or too large an answer
  unfit_query,     // valid, but not for this document, as `newest` for one that is no feed
};

// The message names the cause and is fit to show to the user.
class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}

  Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

}  // namespace structcache::xml
