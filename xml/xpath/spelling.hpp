#pragma once

#include <span>
#include <string>

#include "xml/xpath/syntax.hpp"

namespace structcache::xml {

// The text of `expr`, abbreviated where XPath allows, with only the parentheses that it needs.
// Parsing it gives an expression with the same results and the same spelling.
std::string spell(const Expr& expr);

// Pieces of an absolute path's spelling: steps, each after its slash, and predicates in brackets.
std::string spell_steps(std::span<const Step> steps);
std::string spell_predicates(std::span<const Expr> predicates);

}  // namespace structcache::xml
