#include "xml/dtd/dtd.hpp"

#include <stdexcept>
#include <string>
#include <vector>

#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

// Notes each request, and then serves it as `options` would.
ReadOptions recording(ReadOptions options, std::vector<std::string>& requests) {
  options.load_dtd = [&requests, load = options.load_dtd](const DtdRequest& request) {
    requests.push_back(request.system_id + " " + request.public_id + " " + request.base);
    return load(request);
  };
  return options;
}

TEST(TreeShape, NeighbouringTextIsOneNode) {
  EXPECT_EQ(values("<t>a<![CDATA[b]]>c</t>", "/t/text()"), "abc");
  EXPECT_EQ(values("<!DOCTYPE t [<!ENTITY e 'b'>]><t>a&e;&#99;<!---->d</t>", "/t/text()"), "abc|d");
  EXPECT_EQ(values("<t><![CDATA[]]></t>", "count(/t/node())"), "0");
}

TEST(TreeShape, WhiteSpaceIsKeptAndLineEndsAreNormalised) {
  EXPECT_EQ(values("<p><b>a</b> <i>b</i></p>", "/p"), "a b");
  EXPECT_EQ(ask("<t a='1\n2&#10;3'>a\r\nb\rc&#13;</t>", "/t | /t/@a", Format::text),
            "a\nb\nc\r\n1 2\n3\n");
}

TEST(TreeShape, TheDtdContributesNoNodes) {
  EXPECT_EQ(values("<!--a--><!DOCTYPE t [<!--b--><?c d?>]><?e f?> <t/>", "/node()"), "a|f|");
}

TEST(DeclaredDtd, GivesEntitiesAndAttributeDefaults) {
  const auto* bytes =
      "<!DOCTYPE t [<!ENTITY who '<b>&me;</b>'><!ENTITY me 'I'>"
      "<!ATTLIST b x CDATA 'one' y CDATA #FIXED 'two' z NMTOKENS #IMPLIED>]>"
      "<t>&who;<b x='own' z=' p  q '/></t>";
  EXPECT_EQ(values(bytes, "//b[1] | //b/@*"), "I|one|two|own|p q|two");
}

TEST(DeclaredDtd, KeepsContentModelsAndAttributeLists) {
  const auto document = read_document(
      "<!DOCTYPE t [<!ELEMENT t (a?, (b | c)+)><!ATTLIST t k (x|y) 'x' id ID #REQUIRED>"
      "<!ATTLIST t k CDATA 'later'>]><t/>",
      {});
  const auto* element = document->dtd().find("t");
  ASSERT_NE(element, nullptr);
  const auto& model = element->content.value();
  EXPECT_EQ(model.kind, ContentModel::Kind::sequence);
  EXPECT_EQ(model.parts.at(0).occurs, ContentModel::Occurs::optional);
  EXPECT_EQ(model.parts.at(1).kind, ContentModel::Kind::choice);
  EXPECT_EQ(model.parts.at(1).occurs, ContentModel::Occurs::at_least_once);
  EXPECT_EQ(model.parts.at(1).parts.at(1).name, "c");
  using enum AttributeDeclaration::Presence;
  EXPECT_THAT(element->attributes,
              testing::ElementsAre(testing::FieldsAre("k", "(x|y)", defaulted, "x"),
                                   testing::FieldsAre("id", "ID", required, "")));
}

TEST(DeclaredDtd, KnowsWhichChildrenMayRepeat) {
  const auto lets_a_repeat = [](const std::string& model) {
    const auto document = read_document("<!DOCTYPE t [<!ELEMENT t " + model + ">]><t/>", {});
    return document->dtd().lets_repeat("t", "a");
  };
  for (const auto* model :
       {"(a*)", "(a)+", "(b, (c | a))*", "(a, b, a?)", "(#PCDATA | a)*", "ANY"}) {
    EXPECT_EQ(lets_a_repeat(model), true) << model;
  }
  for (const auto* model : {"(a)", "(a?, b*)", "((a, b) | (c, a))", "(#PCDATA)", "EMPTY"}) {
    EXPECT_EQ(lets_a_repeat(model), false) << model;
  }
}

TEST(ExternalDtd, IsLoadedWithItsPartsEachFromItsOwnBase) {
  std::vector<std::string> requests;
  auto options = with_dtds({
      {"main.dtd", "<!ENTITY % more SYSTEM 'more.ent'>%more;<!ATTLIST t k CDATA 'outer'>"},
      {"more.ent", "<?xml version='1.0' encoding='latin1'?><!ENTITY e '\xE9'><!--no node-->"},
  });
  options.location = "http://site/doc.xml";
  EXPECT_EQ(values("<!DOCTYPE t PUBLIC 'pub' 'main.dtd'><t>&e;</t>", "/node() | //@k",
                   recording(options, requests)),
            "é|outer");
  EXPECT_THAT(requests,
              testing::ElementsAre("main.dtd pub http://site/doc.xml", "more.ent  main.dtd"));
}

TEST(ExternalDtd, YieldsToTheInternalSubset) {
  EXPECT_EQ(values("<!DOCTYPE t SYSTEM 'd' [<!ENTITY e 'inner'>]><t>&e;</t>", "/t",
                   with_dtds({{"d", "<!ENTITY e 'outer'>"}})),
            "inner");
}

TEST(ExternalDtd, MayBeMissing) {
  auto options = with_dtds({});
  options.strict = true;
  EXPECT_EQ(values("<!DOCTYPE t SYSTEM 'gone' [<!ENTITY % p SYSTEM 'gone'>%p;<!ENTITY e 'x'>]>"
                   "<t>&e;</t>",
                   "/t", options),
            "x");
}

TEST(ExternalDtd, CountsAsMissingIfItIsBroken) {
  const auto* bytes = "<!DOCTYPE t SYSTEM 'd'><t>x</t>";
  for (const auto* dtd : {"<html>Not found</html>", "<!ATTLIST t k CDATA 'v'><!ELEM", "\xFF"}) {
    auto options = with_dtds({{"d", dtd}});
    EXPECT_EQ(values(bytes, "/t | //@k", options), "x") << dtd;
    EXPECT_EQ(repairs_of(bytes, options), Tokens{"broken-dtd"}) << dtd;
    options.strict = true;
    EXPECT_THAT(read_failure(bytes, options), fails(Fault::broken_xml, "external DTD")) << dtd;
  }
}

TEST(ExternalDtd, GeneralEntitiesAndLocalFilesAreNeverAskedFor) {
  std::vector<std::string> requests;
  const auto options = recording(with_dtds({{"secret", "text"}}), requests);
  const auto* bytes =
      "<!DOCTYPE t SYSTEM 'FILE:///d' [<!ENTITY e SYSTEM 'secret'>"
      "<!ENTITY % p SYSTEM 'file:secret'>%p;]><t>a&e;b</t>";
  EXPECT_EQ(values(bytes, "/t/text()", options), "ab");
  EXPECT_EQ(repairs_of(bytes, options), Tokens{"external-entity"});
  EXPECT_THAT(requests, testing::IsEmpty());
}

TEST(ExternalDtd, WhatTheLoaderThrowsComesOutUnchanged) {
  struct NotFetchedYet {
    std::string name;
  };
  const ReadOptions options{.load_dtd = [](const DtdRequest& request) {
    if (request.system_id != "main") throw NotFetchedYet{request.system_id};
    return DtdFile{"<!ENTITY % p SYSTEM 'part'>%p;"};
  }};
  EXPECT_THAT([&] { read_document("<!DOCTYPE t SYSTEM 'main'><t/>", options); },
              testing::Throws<NotFetchedYet>(testing::Field(&NotFetchedYet::name, "part")));
}

}  // namespace
}  // namespace structcache::xml
