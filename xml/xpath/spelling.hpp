#pragma once

#include <string>

#include "xml/xpath/syntax.hpp"

namespace structcache::xml {

// The text of `expr`, abbreviated where XPath allows, with only the parentheses that it needs.
// Parsing it gives an expression with the same results and the same spelling.
std::string spell(const Expr& expr);

}  // namespace structcache::xml
