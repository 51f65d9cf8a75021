#include <algorithm>
#include <memory>

#include <gmock/gmock.h>
#include <libxml/parser.h>
#include <nlohmann/json.hpp>

#include "tests/e2e/support/process.hpp"
#include "tests/xml/support/libxml2_oracle.hpp"

namespace structcache::e2e {
namespace {

std::string dtd_output(Arguments arguments, const std::string& input = "") {
  arguments.insert(arguments.begin(), "dtd");
  const auto finished = run_structcache(arguments, input);
  EXPECT_EQ(finished.status, 0) << finished.err;
  return finished.out;
}

void expect_dtd_failure(Arguments arguments, int status, const std::string& cause) {
  arguments.insert(arguments.begin(), "dtd");
  const auto finished = run_structcache(arguments);
  EXPECT_EQ(finished.status, status) << finished.err;
  EXPECT_THAT(finished.err, testing::HasSubstr(cause));
  EXPECT_EQ(finished.out, "");
}

// Gives whether that changed the order of any two names.
bool reverse_children_below(xmlNode* parent) {
  std::vector<xmlNode*> children;
  for (auto* child = xmlFirstElementChild(parent); child; child = xmlNextElementSibling(child)) {
    children.push_back(child);
  }
  std::ranges::reverse(children);
  bool changed = false;
  for (auto* child : children) {
    xmlUnlinkNode(child);
    xmlAddChild(parent, child);
    if (reverse_children_below(child) || xmlStrEqual(child->name, children.front()->name) == 0) {
      changed = true;
    }
  }
  return changed;
}

std::string disordered_copy(const std::string& original, const TempFolder& folder) {
  const std::unique_ptr<xmlDoc, decltype(&xmlFreeDoc)> tree(
      xmlReadFile(original.c_str(), nullptr,
                  XML_PARSE_NONET | XML_PARSE_DTDLOAD | XML_PARSE_NOENT | XML_PARSE_NOWARNING),
      xmlFreeDoc);
  if (!tree) throw std::runtime_error("libxml2 cannot read " + original);
  auto* root = xmlDocGetRootElement(tree.get());
  if (!reverse_children_below(root)) {
    // Where siblings all have one name, as in a sitemap, a child goes before its parent.
    auto* parent = xmlFirstElementChild(root);
    xmlAddPrevSibling(parent, xmlFirstElementChild(parent));
  }
  auto copy = folder.path("disordered.xml");
  xmlSaveFileEnc(copy.c_str(), tree.get(), "UTF-8");
  return copy;
}

// No external DTD may give element content to an indented document that claims to stand alone
// (XML 1.0 §2.9), so such a document is validated without the claim.
std::string without_standalone(const std::string& original, const TempFolder& folder) {
  constexpr std::string_view claim = R"(standalone="yes")";
  auto text = read_file(original);
  const auto place = text.substr(0, text.find('>')).find(claim);
  if (place == std::string::npos) return original;
  return folder.write("dependent.xml", text.erase(place, claim.size()));
}

void expect_valid_and_tight(const oracle::RealDocument& document) {
  SCOPED_TRACE(document.path);
  const TempFolder folder;
  const auto dtd = folder.write("inferred.dtd", dtd_output({document.path, "--infer"}));
  const auto validate = [&](const std::string& file) {
    return run({"xmllint", "--nonet", "--noout", "--dtdvalid", dtd, file});
  };
  const auto file = without_standalone(document.path, folder);
  const auto original = validate(file);
  EXPECT_EQ(original.status, 0) << original.err.substr(0, 1000);
  EXPECT_EQ(original.err.find("validity"), std::string::npos);

  const auto disordered = validate(disordered_copy(file, folder));
  EXPECT_NE(disordered.status, 0);
  EXPECT_NE(disordered.err.find("content does not follow the DTD"), std::string::npos);
}

}  // namespace

TEST(DtdCommand, HasHelpWithAnExample) {
  EXPECT_THAT(dtd_output({"--help"}), testing::HasSubstr("Example:\n  structcache dtd"));
}

TEST(DtdCommand, PrintsTheDeclaredDtdUnlessToldToInfer) {
  const TempFolder folder;
  const auto dtd = folder.write("r.dtd", "<!ELEMENT r (a*)><!ELEMENT a ANY>");
  const auto document = folder.write("r.xml", "<!DOCTYPE r SYSTEM 'r.dtd'><r><a/></r>");
  EXPECT_EQ(dtd_output({document}), "<!ELEMENT a ANY>\n<!ELEMENT r (a*)>\n");
  EXPECT_EQ(dtd_output({dtd}), dtd_output({document}));
  EXPECT_EQ(dtd_output({document, "--infer"}), "<!ELEMENT a EMPTY>\n<!ELEMENT r (a)>\n");
}

TEST(DtdCommand, InfersOneDtdFromAllDocumentsThatHaveNone) {
  const TempFolder folder;
  const auto document = folder.write("r.xml", "<!DOCTYPE r SYSTEM 'missing.dtd'><r><a/><a/></r>");
  EXPECT_EQ(dtd_output({document, "-"}, "<r/>"), "<!ELEMENT a EMPTY>\n<!ELEMENT r (a*)>\n");
}

TEST(DtdCommand, PrintsFactorsByPath) {
  const TempFolder folder;
  const nlohmann::json expected = {{"/r", 2.5}, {"/r/a", 2}, {"/r/r", 0.5}};
  const auto dtd = folder.write("r.dtd", "<!ELEMENT r (a, r?)>");
  EXPECT_EQ(nlohmann::json::parse(dtd_output({dtd, "--factors"})), expected);
  EXPECT_EQ(nlohmann::json::parse(dtd_output({"-", "--factors"}, "<r><a>x</a><r><a/></r></r>")),
            expected);
}

TEST(DtdCommand, SaysWhenItLeavesPathsOut) {
  std::string declarations;
  for (char name = 'a'; name <= 'j'; ++name) {
    declarations += std::string("<!ELEMENT ") + name + " (a|b|c|d|e|f|g|h|i|j)*>";
  }
  const TempFolder folder;
  const auto finished = run_structcache({"dtd", folder.write("a.dtd", declarations), "--factors"});
  EXPECT_EQ(finished.status, 0);
  EXPECT_EQ(nlohmann::json::parse(finished.out).size(), 100'000);
  EXPECT_THAT(finished.err, testing::HasSubstr("the 100000 nearest to the root"));
}

TEST(DtdCommand, NamesTheFileAndTheCauseOfAFailure) {
  const TempFolder folder;
  const auto dtd = folder.write("bad.dtd", "<!ELEMENT r (a,|b)>");
  expect_dtd_failure({folder.path("absent.xml")}, 1, "absent.xml: No such file");
  expect_dtd_failure({folder.write("good.xml", "<r/>"), folder.write("bad.xml", "<r><a></r>")}, 1,
                     "bad.xml: ");
  expect_dtd_failure({dtd}, 1, "bad.dtd: the DTD is broken: syntax error");
  expect_dtd_failure({}, 2, "FILE");
  expect_dtd_failure({dtd, "--infer"}, 2, "bad.dtd is a DTD");
}

TEST(InferredDtds, OfDebiansDocumentsAreValidAndTightUnderXmllint) {
  const auto documents = oracle::debian_documents();
  if (documents.empty() || !is_installed("xmllint")) {
    GTEST_SKIP() << "install khronos-api, shared-mime-info and libxml2-utils";
  }
  std::ranges::for_each(documents, expect_valid_and_tight);
}

TEST(InferredDtds, OfTheTestDataAreValidAndTightUnderXmllint) {
  const auto documents = oracle::test_data_documents();
  if (!documents) GTEST_SKIP() << "STRUCTCACHE_TEST_DATA names no folder";
  if (!is_installed("xmllint")) GTEST_SKIP() << "install libxml2-utils";
  ASSERT_FALSE(documents->empty());
  std::ranges::for_each(*documents, expect_valid_and_tight);
}

}  // namespace structcache::e2e
