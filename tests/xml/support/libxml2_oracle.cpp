#include "tests/xml/support/libxml2_oracle.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <map>
#include <span>
#include <stdexcept>
#include <utility>

#include <libxml/c14n.h>
#include <libxml/parser.h>
#include <libxml/xpath.h>
#include <libxml/xpathInternals.h>

namespace structcache::oracle {
namespace {

template <typename Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;

constexpr int parse_options = XML_PARSE_NONET | XML_PARSE_NOENT | XML_PARSE_NOCDATA |
                              XML_PARSE_DTDLOAD | XML_PARSE_DTDATTR | XML_PARSE_NOERROR |
                              XML_PARSE_NOWARNING;

std::string take_string(xmlChar* text) {
  std::string copy = reinterpret_cast<const char*>(text);
  xmlFree(text);
  return copy;
}

// libxml2 prints 15 digits and exponents. XPath asks for the fewest digits that tell a number
// apart.
std::string number_text(double value) {
  if (!std::isfinite(value) || value == 0) return take_string(xmlXPathCastNumberToString(value));
  std::array<char, 700> text{};
  for (int places = 0; std::strtod(text.data(), nullptr) != value; ++places) {
    std::snprintf(text.data(), text.size(), "%.*f", places, value);
  }
  return text.data();
}

std::span<xmlNode*> nodes_in(const xmlXPathObject& result) {
  if (!result.nodesetval) return {};
  return {result.nodesetval->nodeTab, static_cast<std::size_t>(result.nodesetval->nodeNr)};
}

std::vector<std::string> strings_in(xmlXPathObject& result) {
  if (result.type == XPATH_NUMBER) return {number_text(result.floatval)};
  if (result.type != XPATH_NODESET) return {take_string(xmlXPathCastToString(&result))};
  std::vector<std::string> strings;
  for (auto* node : nodes_in(result))
    strings.push_back(take_string(xmlXPathCastNodeToString(node)));
  return strings;
}

// libxml2 takes these two labels at their word, where browsers read Microsoft's supersets.
const char* browser_encoding(const std::filesystem::path& path) {
  std::string first_line;
  std::getline(std::ifstream(path), first_line, '>');
  if (first_line.find("\"Shift_JIS\"") != std::string::npos) return "CP932";
  return first_line.find("\"gb2312\"") == std::string::npos ? nullptr : "GB18030";
}

std::vector<std::string> queries_for(const std::filesystem::path& path) {
  static const std::map<std::string, std::vector<std::string>> by_first_word = {
      {"atom",
       {"/feed/title", "/feed/entry[1]/title", "//entry/link/@href", "//entry[last()]/id",
        "//entry[position() < 4]/*[self::title or self::updated]", "count(//dc:*)"}},
      {"dblp",
       {"//article[year > 1990]/title", "//author[contains(., 'ü')]", "sum(//volume)",
        "/dblp/*[3]/@key"}},
      {"freedesktop",
       {"/mime-info/mime-type[@type='image/png']/comment[lang('de')]", "//glob/@weight",
        "count(//comment[lang('pt')])",
        "//mime-type[sub-class-of/@type='application/xml']/glob/@pattern"}},
      {"gl",
       {"/registry/commands/command[proto/name='glDrawArrays']/param/name",
        "//feature[@api='gles2']/@number", "count(//enum[starts-with(@value, '0x8')])",
        "//extension[last()]/preceding-sibling::extension[2]/@name"}},
      {"gpx",
       {"/gpx/wpt[ele > 150]/name", "//trk[1]//trkpt[last()]/@lat", "count(//trkseg/trkpt)"}},
      {"j",
       {"/PLAY/ACT[3]/SCENE[2]/SPEECH[SPEAKER='ANTONY'][1]/LINE", "//LINE[STAGEDIR]",
        "//SPEECH[LINE[contains(., 'Et tu')]]/ancestor::*/TITLE"}},
      {"mondial",
       {"id(/mondial/country[@car_code='D']/@capital)/name", "//country[@area > 300000]/name[1]",
        "id(//country[name='Austria']/border/@country)/name",
        "//city[@id = //country/@capital]/name[1]"}},
      {"osm", {"//way[tag/@k='highway']/@id", "//node[@id = //way[1]/nd/@ref]/@lat"}},
      {"podcast",
       {"/rss/channel/item[1]/title", "//item/enclosure/@url", "//item[5]/itunes:duration",
        "substring(//item[2]/description, 20, 60)", "count(//itunes:*)"}},
      {"pubmed", {"//ArticleTitle", "//Author[1]/LastName", "//AbstractText[@Label='RESULTS']"}},
      {"rss", {"/rss/channel/title", "//item/title", "substring(//item[2]/description, 3, 25)"}},
      {"sitemap", {"/urlset/url[10]/loc", "//loc[contains(., 'reference/s')]"}},
      {"weather", {"//tabular/time[1]/temperature/@value", "sum(//temperature/@value) div 48"}},
      {"xmltv",
       {"/tv/channel/display-name[1]", "//programme[@channel = /tv/channel[2]/@id]/title",
        "count(//programme[contains(title, 'News')])"}},
  };
  std::vector<std::string> queries = {
      "/",
      "//@*",
      "//comment() | //processing-instruction()",
      "concat(name(/*), ' ', namespace-uri(/*), ' ', count(/*/namespace::*))",
      "concat(count(//*), ' ', count(//text()), ' ', string-length(/))",
      "(//*)[last()]/preceding::text()[normalize-space()][position() <= 3]",
      "translate(normalize-space((//*[not(*)][normalize-space()])[7]), 'aeiou', 'ÀÉÎ')",
  };
  const auto name = path.filename().string();
  const auto own = by_first_word.find(name.substr(0, name.find_first_of("-_.0")));
  if (own != by_first_word.end()) std::ranges::copy(own->second, std::back_inserter(queries));
  return queries;
}

}  // namespace

struct Libxml2Document::State {
  explicit State(xmlDoc* parsed) : document(parsed, xmlFreeDoc) {
    if (!document) throw std::runtime_error("libxml2 cannot read the document");
    // libxml2 would count the DTD's comments as nodes. Its IDs and defaults are in place by now.
    dtd.reset(parsed->intSubset);
    xmlUnlinkNode(reinterpret_cast<xmlNode*>(dtd.get()));
    find_default_namespaces(xmlDocGetRootElement(parsed));
  }

  void find_default_namespaces(xmlNode* element) {
    if (element->ns && !element->ns->prefix)
      in_default_namespace.emplace_back(element, element->ns);
    for (auto* child = xmlFirstElementChild(element); child; child = xmlNextElementSibling(child)) {
      find_default_namespaces(child);
    }
  }

  // By default at the document node.
  Owned<xmlXPathObject> evaluate(const std::string& expression, xmlNode* node = nullptr) const {
    const bool wants_uris = expression.find("namespace-uri") != std::string::npos;
    for (const auto& [element, space] : in_default_namespace) {
      element->ns = wants_uris ? space : nullptr;
    }
    const Owned<xmlXPathContext> context(xmlXPathNewContext(document.get()), xmlXPathFreeContext);
    context->node = node ? node : reinterpret_cast<xmlNode*>(document.get());
    context->contextSize = context->proximityPosition = 1;
    for (auto* space = xmlDocGetRootElement(document.get())->nsDef; space; space = space->next) {
      if (space->prefix) xmlXPathRegisterNs(context.get(), space->prefix, space->href);
    }
    Owned<xmlXPathObject> result(
        xmlXPathEval(reinterpret_cast<const xmlChar*>(expression.c_str()), context.get()),
        xmlXPathFreeObject);
    if (!result) throw std::runtime_error("libxml2 cannot evaluate " + expression);
    return result;
  }

  Owned<xmlDoc> document;
  Owned<xmlDtd> dtd{nullptr, xmlFreeDtd};
  std::vector<std::pair<xmlNode*, xmlNs*>> in_default_namespace;
};

Libxml2Document Libxml2Document::from_file(const std::filesystem::path& path) {
  // By default a long string value grows by exact amounts, which is quadratic under a sanitizer.
  xmlSetBufferAllocationScheme(XML_BUFFER_ALLOC_DOUBLEIT);
  const char* encoding = browser_encoding(path);
  const int options = parse_options | (encoding ? XML_PARSE_IGNORE_ENC : 0);
  auto state = std::make_shared<State>(xmlReadFile(path.c_str(), encoding, options));
  // Large results take too long to sort without this index. With it, libxml2 can misplace text and
  // comments among elements in one result, so small documents go without.
  xmlXPathOrderDocElems(state->document.get());
  return Libxml2Document(std::move(state));
}

Libxml2Document Libxml2Document::from_text(std::string_view text) {
  const Owned<xmlParserCtxt> parser(xmlNewParserCtxt(), xmlFreeParserCtxt);
  auto state = std::make_shared<State>(xmlCtxtReadMemory(
      parser.get(), text.data(), static_cast<int>(text.size()), nullptr, nullptr, parse_options));
  if (parser->nsWellFormed == 0) throw std::runtime_error("libxml2 finds a fault in namespaces");
  return Libxml2Document(std::move(state));
}

std::string Libxml2Document::text_answer(const std::string& expression) const {
  std::string text;
  for (const auto& value : strings_in(*state_->evaluate(expression))) text += value + '\n';
  return text;
}

std::vector<std::vector<std::string>> Libxml2Document::values_at(
    const std::string& selection, const std::string& expression) const {
  const auto selected = state_->evaluate(selection);
  std::vector<std::vector<std::string>> values;
  for (auto* node : nodes_in(*selected))
    values.push_back(strings_in(*state_->evaluate(expression, node)));
  return values;
}

std::string Libxml2Document::canonical_without(const std::string& expression) {
  const auto selected = state_->evaluate(expression);
  for (const auto& [element, space] : std::exchange(state_->in_default_namespace, {}))
    element->ns = space;
  std::vector<Owned<xmlNode>> removed;
  for (auto*& node : nodes_in(*selected)) {
    if (node->type == XML_NAMESPACE_DECL) continue;
    xmlUnlinkNode(node);
    removed.emplace_back(std::exchange(node, nullptr), xmlFreeNode);
  }
  xmlChar* text = nullptr;
  if (xmlC14NDocDumpMemory(state_->document.get(), nullptr, XML_C14N_1_0, nullptr, 1, &text) < 0)
    throw std::runtime_error("libxml2 cannot write the canonical form");
  return take_string(text);
}

std::string expected_text(const std::filesystem::path& path, const std::string& expression) {
  static std::optional<std::pair<std::filesystem::path, Libxml2Document>> last;
  if (!last || last->first != path) last = {path, Libxml2Document::from_file(path)};
  return last->second.text_answer(expression);
}

std::vector<RealDocument> debian_documents() {
  std::vector<RealDocument> documents;
  for (const std::filesystem::path path :
       {"/usr/share/khronos-api/gl.xml", "/usr/share/mime/packages/freedesktop.org.xml"}) {
    if (exists(path)) documents.push_back({path, queries_for(path)});
  }
  return documents;
}

std::optional<std::vector<RealDocument>> test_data_documents() {
  const char* folder = std::getenv("STRUCTCACHE_TEST_DATA");  // NOLINT(concurrency-mt-unsafe)
  if (!folder || *folder == '\0') return std::nullopt;
  std::vector<RealDocument> documents;
  for (const auto& file : std::filesystem::directory_iterator(folder + std::string("/xml"))) {
    if (file.path().extension() == ".xml") documents.push_back({file, queries_for(file)});
  }
  std::ranges::sort(documents, {}, &RealDocument::path);
  return documents;
}

std::vector<RealDocument> real_documents() {
  auto documents = test_data_documents().value_or(std::vector<RealDocument>());
  std::ranges::move(debian_documents(), std::back_inserter(documents));
  return documents;
}

}  // namespace structcache::oracle
