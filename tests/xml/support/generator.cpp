#include "tests/xml/support/generator.hpp"

namespace structcache::xml {

std::string Generator::document() {
  elements_ = 0;
  std::string text =
      "<!DOCTYPE r [<!ATTLIST a id ID #IMPLIED><!ATTLIST b k CDATA '2'>]>"
      "<?top here?><r n='0' xmlns:p='urn:p' xml:lang='en-GB'>";
  for (int i = 0; i < 4; ++i) text += element(3);
  return text + "</r><!--end-->";
}

std::string Generator::element(int depth) {
  const auto name = one_of({"a", "a", "b", "b", "c", "p:a"});
  const auto serial = std::to_string(++elements_);
  auto text = "<" + name + " n='" + serial + "'";
  if (name == "a") text += " id='i" + serial + "'";
  text += attributes() + ">";
  for (auto children = below(5); children > 0; --children) {
    text += depth > 0 && below(2) == 0
                ? element(depth - 1)
                : one_of({"1", "2", " 3 ", "0.5", "x", "café", " i2  i5 ", " ", "<![CDATA[<y]]>",
                          "日本&#x1F600;", "<!--x-->", "<?a 2?>", "<?top t?>"});
  }
  return text + "</" + name + ">";
}

std::string Generator::attributes() {
  auto text = one_of({"", " k='1'", " k='2'", " k='x'", " k=''", " k='i3 i1'"});
  text += one_of({"", "", " p:k='2.25'", " xml:lang='fr'", " xml:lang='EN'"});
  return text + one_of({"", "", "", " xmlns:q='urn:q'"});
}

std::string Generator::expand(std::string_view pattern, int depth) {
  std::string text;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    text += pattern[i] == '$' ? part(pattern[++i], depth - 1) : std::string(1, pattern[i]);
  }
  return text;
}

std::string Generator::part(char kind, int depth) {
  switch (kind) {
    case 'N':
      return node_set(depth);
    case 'B':
      return boolean(depth);
    case 'D':
      return number(depth);
    case 'S':
      return string(depth);
    case 'P':
      return path(depth);
    case 'E':
      return step(depth);
    case 'F':
      return predicates(depth);
    case 'T':
      return expand(one_of({"$S", "$S", "$N"}), depth + 1);
    default:
      return expand(one_of({"$N", "$N", "$B", "$D", "$S"}), depth + 1);
  }
}

std::string Generator::scalar(int depth) {
  return expand(one_of({"$B", "$D", "$S"}), depth + 1);
}

std::string Generator::node_set(int depth) {
  if (depth <= 0) return one_of({".", "..", "*", "a", "b", "@k", "@n", "text()", "//c", "(/)"});
  return expand(one_of({"$P", "$P", "$P", "$P/@*[2]", "$P/@*[. = '2' or name() = 'id']", "$P/@k",
                        "$P/attribute::p:*", "$P/@n/..", "$P/@k/ancestor::*$F",
                        "$P/@k/ancestor-or-self::node()[1]", "$P/@n/preceding::a[1]",
                        "$P/namespace::q/..", "$N | $N", "($N)$F", "($P | $P)$F/$E", "($P)$F//$E",
                        "id(normalize-space($T))", "id($P/@k)", "id('i1 i4 i9')/$E"}),
                depth + 1 - static_cast<int>(below(2)));
}

std::string Generator::rooted_path(int depth) {
  auto pattern = one_of({"/r", "/r", "/r", "/*$F"});
  for (auto steps = below(3); steps > 0; --steps) {
    pattern += one_of({"/a", "/b", "/*", "/*", "/p:*"});
    pattern += one_of({"", "", "$F", "[@k]", "[2][*]", "[lang('en')]$F", "[.//b or ../c]"});
  }
  pattern += one_of({"", "", "/$E", "/$E/$E", "//$E", "/@*", "//@k", "//a[1]", "/text()"});
  return expand(pattern, depth + 1);
}

std::string Generator::path(int depth) {
  return expand(one_of({"$E", "//$E", "//$E", "$E/$E", "//*/$E", "//$E/$E", "/r/$E/$E", ".//$E",
                        "/r/*//$E", "//a/../$E"}),
                depth + 1);
}

std::string Generator::step(int depth) {
  auto text = one_of({"", "", "", "child::", "descendant::", "descendant-or-self::", "parent::",
                      "ancestor::", "ancestor-or-self::", "following::", "following-sibling::",
                      "preceding::", "preceding-sibling::", "self::"});
  text += one_of({"a", "a", "b", "c", "*", "*", "*", "p:a", "p:*", "node()", "node()", "text()",
                  "comment()", "processing-instruction()", "processing-instruction('top')"});
  return text + predicates(depth);
}

std::string Generator::predicates(int depth) {
  if (depth <= 0) return one_of({"", "", "", "[1]", "[2]", "[last()]"});
  return expand(one_of({"", "", "[$A]", "[$B]", "[$B][1]", "[2][$B]", "[position() > 1][$B]",
                        "[position() = $D]", "[position() mod 2 = 0]", "[last() - 1]"}),
                depth);
}

std::string Generator::boolean(int depth) {
  if (depth <= 0) return one_of({"true()", "false()", "lang('en')", "lang('fr')", "not(*)"});
  return expand(one_of({"($A = $A)", "($A != $A)", "($A < $A)", "($A <= $A)", "($A > $A)",
                        "($A >= $A)", "($N = $N)", "(@k = $S)", "($N != $N)", "($A or $A and $A)",
                        "($A and $A)", "($A = $A != $A)", "($A < $A = $A >= $A)", "not($A)",
                        "boolean($A)", "contains($T, $T)", "starts-with($T, $T)", "lang($S)"}),
                depth);
}

std::string Generator::number(int depth) {
  if (depth <= 0) {
    return one_of({"0", "1", "2", "3", "1.5", ".25", "-1", "position()", "last()", "number()",
                   "string-length()", "count(namespace::*)"});
  }
  return expand(one_of({"$D + $D", "$D - $D - $D", "$D * $D", "($A) div $D", "$D mod $D", "-$D",
                        "($D + $D) * $D", "$D - ($D - $D)", "count($N)", "count($P/namespace::*)",
                        "sum($P/@n)", "sum($N)", "number($A)", "string-length($T)", "floor($D)",
                        "ceiling($D)", "round($D)"}),
                depth);
}

std::string Generator::string(int depth) {
  if (depth <= 0) {
    return one_of({"''", "'x'", "'2'", "\"é\"", "'i2 i3'", "'EN'", "' a  b '", "'café'", "string()",
                   "name()", "local-name()", "namespace-uri()", "normalize-space()"});
  }
  return expand(one_of({"string($N)", "string($B)", "translate(round($D) mod 1000, '-', 'm')",
                        "concat($T, $T)", "concat($T, ' ', $B)", "substring($T, $D)",
                        "substring($T, $D, $D)", "substring-before($T, $T)",
                        "substring-after($T, $T)", "normalize-space($T)", "translate($T, $T, $S)",
                        "translate($T, 'é1x日', 'E本')", "name($N)", "local-name($N)",
                        "namespace-uri($N)", "name($P/namespace::p)", "string($P/namespace::xml)"}),
                depth);
}

}  // namespace structcache::xml
