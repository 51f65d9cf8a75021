#include <memory>
#include <random>

#include <libxml/parser.h>
#include <libxml/valid.h>

#include "tests/xml/support/generator.hpp"
#include "tests/xml/support/shorthand.hpp"
#include "xml/dtd/writer.hpp"
#include "xml/inference/extractor.hpp"

namespace structcache::xml {
namespace {

// libxml2 also complains of a content model that is not deterministic.
std::string complaints_of_libxml2(const std::string& document, const std::string& dtd) {
  const auto size = [](const std::string& text) { return static_cast<int>(text.size()); };
  std::string complaints;
  xmlSetStructuredErrorFunc(&complaints, [](void* all, auto* error) {
    *static_cast<std::string*>(all) += error->message;
  });
  const std::unique_ptr<xmlDoc, decltype(&xmlFreeDoc)> tree(
      xmlReadMemory(document.data(), size(document), "", nullptr,
                    XML_PARSE_NONET | XML_PARSE_NOENT),
      xmlFreeDoc);
  auto* input = xmlParserInputBufferCreateMem(dtd.data(), size(dtd), XML_CHAR_ENCODING_NONE);
  const std::unique_ptr<xmlDtd, decltype(&xmlFreeDtd)> rules(
      xmlIOParseDTD(nullptr, input, XML_CHAR_ENCODING_NONE), xmlFreeDtd);
  const std::unique_ptr<xmlValidCtxt, decltype(&xmlFreeValidCtxt)> validator(xmlNewValidCtxt(),
                                                                             xmlFreeValidCtxt);
  if (xmlValidateDtd(validator.get(), tree.get(), rules.get()) != 1) complaints += "not valid";
  xmlSetStructuredErrorFunc(nullptr, nullptr);
  return complaints;
}

std::string dtd_text_for(const Tokens& documents) {
  DtdExtractor extractor;
  for (const auto& text : documents) extractor.add(*read_document(text, {}));
  return write_dtd(extractor.dtd());
}

void expect_valid_against_inferred(const Tokens& documents) {
  const auto dtd = dtd_text_for(documents);
  for (const auto& text : documents) EXPECT_EQ(complaints_of_libxml2(text, dtd), "") << text << dtd;
}

// Children mostly keep the order of the alphabet, so that models have more than one big choice.
std::string nearly_ordered_element(std::mt19937& random, char name, int depth) {
  const auto one_in = [&](unsigned count) { return random() % count == 0; };
  std::string text = {'<', name};
  text += one_in(2) ? " x='1'>" : ">";
  for (char child = 'a'; child <= 'h' && depth > 0; ++child) {
    while (one_in(3)) text += nearly_ordered_element(random, child, depth - 1);
    if (child > 'b' && one_in(40)) child = static_cast<char>(child - 2);
    if (one_in(20)) text += one_in(10) ? "text" : " <!--note-->";
  }
  return text + "</" + name + ">";
}

TEST(InferredDtd, AcceptsRandomListsOfChildren) {
  for (unsigned seed = 0; seed < 1000 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    Tokens documents(1 + seed % 4);
    for (auto& text : documents) text = nearly_ordered_element(random, 'r', 2);
    expect_valid_against_inferred(documents);
  }
}

TEST(InferredDtd, AcceptsRandomDocumentsWithNamespacesAndEveryKindOfNode) {
  for (unsigned seed = 0; seed < 300 && !HasFailure(); ++seed) {
    Generator generator(seed);
    expect_valid_against_inferred({generator.document(), generator.document()});
  }
}

TEST(InferredDtd, RefusesWhatItsDocumentsGiveNoReasonToAllow) {
  const auto dtd = dtd_text_for({"<r x='1'><a/><b/><b/></r>"});
  EXPECT_EQ(complaints_of_libxml2("<r x='2'><a/><b/></r>", dtd), "");
  for (const auto* other :
       {"<r x='1'><b/><a/></r>", "<r x='1'><a/><a/><b/></r>", "<r x='1'><a/></r>",
        "<r><a/><b/></r>", "<r x='1'><a/>text<b/></r>", "<r x='1'><a>text</a><b/></r>"}) {
    EXPECT_THAT(complaints_of_libxml2(other, dtd), testing::EndsWith("not valid")) << other;
  }
}

}  // namespace
}  // namespace structcache::xml
