#pragma once

#include <string_view>
#include <vector>

#include "xml/error.hpp"

namespace structcache::xml {

struct Token {
  enum class Kind {
    name,  // with its prefix, or `prefix:*`; the parser tells operators such as `div` by place
    symbol,
    literal,  // with its quotes
    number,
    variable,  // with its `$`
    end,
  };

  Kind kind;
  std::string_view text;  // a part of the expression, which gives its position
};

// The last token has Kind::end. Throws Error with Fault::invalid_query.
std::vector<Token> tokenize(std::string_view expression);

// Throws Error with Fault::invalid_query unless XML allows every character.
void check_characters(std::string_view expression);

// An Error with Fault::invalid_query that gives the position of `place`, a part of `expression`.
Error invalid_at(std::string_view expression, std::string_view place, std::string_view cause);

}  // namespace structcache::xml
