#include "xml/inference/extractor.hpp"

#include "tests/xml/support/shorthand.hpp"
#include "xml/dtd/writer.hpp"

namespace structcache::xml {
namespace {

Dtd inferred_from(const Tokens& documents, const ReadOptions& options = {}) {
  DtdExtractor extractor;
  for (const auto& text : documents) extractor.add(*read_document(text, options));
  return extractor.dtd();
}

std::string model_of_r(const Tokens& documents) {
  return write_model(*inferred_from(documents).find("r")->content);
}

// Each word is one list of children, with a letter for each child.
std::string model_for(const Tokens& words) {
  Tokens documents;
  for (const auto& word : words) {
    std::string text = "<r>";
    for (const char letter : word) text += {'<', letter, '/', '>'};
    documents.push_back(text + "</r>");
  }
  return model_of_r(documents);
}

TEST(InferredContent, KeepsTheOrder) {
  EXPECT_EQ(model_for({"a"}), "(a)");
  EXPECT_EQ(model_for({"cab"}), "(c, a, b)");
  EXPECT_EQ(model_for({"bc", "ab"}), "(a?, b, c?)");
}

TEST(InferredContent, MarksWhatIsMissingOrRepeated) {
  EXPECT_EQ(model_for({"abc", "ac"}), "(a, b?, c)");
  EXPECT_EQ(model_for({"abbc", "abc"}), "(a, b+, c)");
  EXPECT_EQ(model_for({"abbc", "ac"}), "(a, b*, c)");
  EXPECT_EQ(model_for({"ab", ""}), "(a?, b?)");
  EXPECT_EQ(model_for({"aa", ""}), "(a*)");
}

TEST(InferredContent, OffersAChoiceOfChildrenThatTakeTheSamePlace) {
  EXPECT_EQ(model_for({"a", "b"}), "(a | b)");
  EXPECT_EQ(model_for({"abd", "acd"}), "(a, (b | c), d)");
  EXPECT_EQ(model_for({"abbd", "acd", "ad"}), "(a, (b+ | c)?, d)");
  EXPECT_EQ(model_for({"abc", "ad"}), "(a, b?, d?, c?)");
}

TEST(InferredContent, LetsChildrenThatAlternateComeInAnyOrder) {
  EXPECT_EQ(model_for({"abcbcd"}), "(a, (b | c)+, d)");
  EXPECT_EQ(model_for({"ab", "bc", "ca", ""}), "(a | b | c)*");
}

TEST(InferredContent, TellsEmptyFromTextAndMixed) {
  EXPECT_EQ(model_of_r({"<r/>", "<r></r>"}), "EMPTY");
  EXPECT_EQ(model_of_r({"<r/>", "<r>x</r>"}), "(#PCDATA)");
  EXPECT_EQ(model_of_r({"<r> </r>"}), "(#PCDATA)");
  EXPECT_EQ(model_of_r({"<r><!--x--></r>"}), "(#PCDATA)");
  EXPECT_EQ(model_of_r({"<r><b/></r>", "<r>x<a/></r>"}), "(#PCDATA | b | a)*");
  EXPECT_EQ(model_of_r({"<?x?><r> <!--x--> <a/> <?a x?></r>"}), "(a)");
}

TEST(InferredContent, IsOneModelForANameWhereverItStands) {
  EXPECT_EQ(model_of_r({"<r><a/><r><a/></r></r>"}), "(a, r?)");
}

TEST(InferredContent, KnowsWhichChildrenMayRepeat) {
  const auto dtd = inferred_from({"<r><a/><b/><b/></r>"});
  EXPECT_EQ(dtd.lets_repeat("r", "a"), false);
  EXPECT_EQ(dtd.lets_repeat("r", "b"), true);
}

TEST(InferredAttributes, AreRequiredWhereEveryElementHasThem) {
  EXPECT_EQ(write_dtd(inferred_from({"<r xmlns='u' a='1' xmlns:p='v'/>", "<r a='2' xmlns='u'/>"})),
            "<!ELEMENT r EMPTY>\n<!ATTLIST r\n  a CDATA #REQUIRED\n  xmlns CDATA #REQUIRED\n"
            "  xmlns:p CDATA #IMPLIED>\n");
}

TEST(InferredAttributes, AreImpliedWhereADefaultMayHaveSuppliedThem) {
  EXPECT_EQ(write_dtd(inferred_from({"<!DOCTYPE r [<!ATTLIST r a CDATA '1'>]><r/>"})),
            "<!ELEMENT r EMPTY>\n<!ATTLIST r\n  a CDATA #IMPLIED>\n");
}

TEST(Inference, CopesWithManyNames) {
  constexpr std::size_t count = 50'000;
  std::string children;
  for (std::size_t i = 0; i < count; ++i) children += "<e" + std::to_string(i) + "/>";
  const auto dtd =
      inferred_from({"<r><line>" + children + "</line><ring>" + children + "<e0/></ring></r>"});
  EXPECT_EQ(dtd.find("line")->content->kind, ContentModel::Kind::sequence);
  EXPECT_EQ(dtd.find("line")->content->parts.size(), count);
  EXPECT_EQ(dtd.find("ring")->repeatable.size(), count);
}

TEST(Inference, CopesWithDeepNesting) {
  constexpr std::size_t depth = 200'000;
  const auto dtd = inferred_from({repeated("<r>", depth) + repeated("</r>", depth)},
                                 {.limits = {.max_depth = depth}});
  EXPECT_EQ(write_dtd(dtd), "<!ELEMENT r (r?)>\n");
}

}  // namespace
}  // namespace structcache::xml
