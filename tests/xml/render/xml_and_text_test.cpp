#include <string>

#include "tests/xml/support/libxml2_oracle.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

// The markup of the one element that `expression` selects. libxml2 must accept the whole answer.
std::string fragment(std::string_view bytes, std::string_view expression) {
  const auto body = ask(bytes, expression, Format::xml);
  EXPECT_EQ(oracle::Libxml2Document::from_text(body).text_answer("/results/@count"), "1\n");
  const auto start = body.find('<', body.find("<result ") + 1);
  return body.substr(start, body.rfind("</result>") - start);
}

TEST(XmlAnswer, WrapsEachResultWithItsType) {
  EXPECT_EQ(ask("<r><title>Hello</title><a href='/a'>Hi</a></r>", "//title | //@href | //a/text()",
                Format::xml),
            R"(<results count="3"><result type="element"><title>Hello</title></result>)"
            R"(<result type="attribute" name="href">/a</result>)"
            R"(<result type="text">Hi</result></results>)");
  EXPECT_EQ(ask("<?p a<b?><r xmlns:n='urn:n'><!--c&--></r>",
                "/ | /processing-instruction() | /r/namespace::n | //comment()", Format::xml),
            R"(<results count="4">)"
            R"(<result type="document"><?p a<b?><r xmlns:n="urn:n"><!--c&--></r></result>)"
            R"(<result type="processing-instruction" name="p">a&lt;b</result>)"
            R"(<result type="namespace" name="n">urn:n</result>)"
            R"(<result type="comment">c&amp;</result></results>)");
}

TEST(XmlAnswer, GivesOneResultForAValueAndNoneForNoMatch) {
  EXPECT_EQ(ask("<r/>", "1 div 2", Format::xml),
            R"(<results count="1"><result type="number">0.5</result></results>)");
  EXPECT_EQ(ask("<r/>", "'<&'", Format::xml),
            R"(<results count="1"><result type="string">&lt;&amp;</result></results>)");
  EXPECT_EQ(ask("<r/>", "not(/r)", Format::xml),
            R"(<results count="1"><result type="boolean">false</result></results>)");
  EXPECT_EQ(ask("<r/>", "/none", Format::xml), R"(<results count="0"></results>)");
}

TEST(XmlAnswer, DeclaresABoundPrefixThatAWholeValueUses) {
  const auto within_root = [](const std::string& content) {
    return fragment("<r xmlns:xs='urn:xs' xmlns:iso='urn:iso'>" + content + "</r>", "/r/a");
  };
  EXPECT_EQ(within_root("<a type='xs:int'><m> iso:USD </m></a>"),
            R"(<a xmlns:iso="urn:iso" xmlns:xs="urn:xs" type="xs:int"><m> iso:USD </m></a>)");
  for (const auto* unchanged : {R"(<a href="mailto:ann">see xs:int</a>)",
                                R"(<a k="xs:" l="xs:1" m="xs:a:b">xs:int or so</a>)",
                                R"(<a><b xmlns:xs="urn:other">xs:int</b></a>)"}) {
    EXPECT_EQ(within_root(unchanged), unchanged);
  }
}

TEST(XmlAnswer, EscapesWhatAParserWouldChange) {
  EXPECT_EQ(fragment("<a k='\"&lt;&#9;&#10;'><![CDATA[<&]]>]]&gt;&#13;<b></b><?p?></a>", "/a"),
            R"(<a k="&quot;&lt;&#9;&#10;">&lt;&amp;]]&gt;&#13;<b/><?p?></a>)");
}

TEST(XmlAnswer, CarriesTheInheritedNamespacesThatItUses) {
  const auto* bytes =
      "<r xmlns='urn:d' xmlns:p='urn:p' xmlns:q='urn:q&amp;' xmlns:idle='urn:idle'>"
      "<a><p:b q:k='1' xml:lang='en'/></a><p:c k='1'/>"
      "<p:d xmlns:p='urn:own'><q:e xmlns:q='urn:e'/></p:d>"
      "<p:f><q:g xmlns:q='urn:g'></q:g><q:h/></p:f><i xmlns=''><j/></i></r>";
  EXPECT_EQ(fragment(bytes, "//a"), R"(<a xmlns="urn:d" xmlns:p="urn:p" xmlns:q="urn:q&amp;">)"
                                    R"(<p:b q:k="1" xml:lang="en"/></a>)");
  EXPECT_EQ(fragment(bytes, "//p:c"), R"(<p:c xmlns:p="urn:p" k="1"/>)");
  EXPECT_EQ(fragment(bytes, "//p:d"), R"(<p:d xmlns:p="urn:own"><q:e xmlns:q="urn:e"/></p:d>)");
  EXPECT_EQ(fragment(bytes, "//p:f"),
            R"(<p:f xmlns:p="urn:p" xmlns:q="urn:q&amp;"><q:g xmlns:q="urn:g"/><q:h/></p:f>)");
  EXPECT_EQ(fragment(bytes, "//j"), "<j/>");
}

TEST(XmlAnswer, DeclaresAPrefixThatTheDocumentForgot) {
  for (const auto* expression : {"/", "/*"}) {
    EXPECT_EQ(fragment("<a><media:b/></a>", expression),
              R"(<a xmlns:media="urn:structcache:undeclared:media"><media:b/></a>)");
  }
}

TEST(TextAnswer, IsEachStringValueAndANewline) {
  const auto* bytes = "<r k='&lt;'><a>x<b>y</b><!--c--></a><a/></r>";
  EXPECT_EQ(ask(bytes, "//@k | //a", Format::text), "<\nxy\n\n");
  EXPECT_EQ(ask(bytes, "count(//a)", Format::text), "2\n");
  EXPECT_EQ(ask(bytes, "/none", Format::text), "");
}

}  // namespace
}  // namespace structcache::xml
