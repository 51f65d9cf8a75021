// Times XPath evaluation against pugixml's own, on the same documents and queries.
//
// Usage: xpath_speed [FILE [XPATH]...]...
// An argument that ends in `.xml` is a file, and any other is a query on the file before it.

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <exception>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include <fmt/format.h>
#include <pugixml.hpp>

#include "xml/answer.hpp"
#include "xml/eval/evaluator.hpp"
#include "xml/read/reader.hpp"

namespace {

using namespace structcache::xml;
using Clock = std::chrono::steady_clock;

struct Workload {
  std::filesystem::path file;
  std::vector<std::string> queries;
};

std::vector<Workload> debian_workloads() {
  return {
      {"/usr/share/khronos-api/gl.xml",
       {"/registry/commands/command[1]/proto/name", "/registry/commands/command/proto/name",
        "/registry/commands/command[proto/name='glDrawArrays']/param",
        "/registry/extensions/extension[last()]/@name", "/registry/feature[position() <= 5]/@name",
        "//command", "//enum[@name='GL_TEXTURE_2D']",
        "//feature[@number > 3]/require/command/@name", "//name[starts-with(., 'glTex')]",
        "count(//param)", "(//extension)[10]", "//type | //feature",
        "//ptype[. = 'GLsync']/../../proto/name"}},
      {"/usr/share/mime/packages/freedesktop.org.xml",
       {"/mime-info/mime-type/@type", "/mime-info/mime-type[@type='image/png']/comment[1]",
        "//glob/@pattern", "//mime-type[glob/@pattern='*.pdf']/@type",
        "//comment[@xml:lang='de']/text()", "//comment[contains(., 'video')]",
        "//mime-type[count(glob) > 2 and not(alias)]", "//magic//match[1]/@value",
        "sum(//magic/@priority)", "//*[local-name()='alias']"}},
  };
}

std::vector<Workload> workloads_from(const std::vector<std::string>& arguments) {
  std::vector<Workload> workloads;
  for (const auto& argument : arguments) {
    if (workloads.empty() || argument.ends_with(".xml")) {
      workloads.push_back({argument});
    } else {
      workloads.back().queries.push_back(argument);
    }
  }
  for (auto& [file, queries] : workloads) {
    if (queries.empty()) queries = {"/*/*/*", "//*[@*]", "//text()", "count(//*)", "//*[last()]"};
  }
  return workloads;
}

std::shared_ptr<const Document> read_file(const std::filesystem::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error(fmt::format("cannot open {}", path.string()));
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return read_document(bytes.str(), {.html_is_xml = true});
}

// The same nodes for pugixml: white space kept, entities expanded and defaults filled in.
pugi::xml_document copy_for_pugixml(const Document& document) {
  const QueryLimits roomy{.max_time = std::chrono::hours(1), .max_answer_bytes = SIZE_MAX};
  const auto wrapped = answer(document, Query::parse("/", roomy), Format::xml, roomy);
  const auto start = wrapped.find('>', wrapped.find("<result ")) + 1;
  pugi::xml_document copy;
  copy.load_buffer(&wrapped[start], wrapped.rfind("</result>") - start,
                   pugi::parse_full | pugi::parse_ws_pcdata, pugi::encoding_utf8);
  return copy;
}

// Both of these give the size of a node set in document order, or else the value as a number.
double evaluate_ours(const Document& document, const Query& query) {
  Budget budget({});
  Reading reading(document, budget);
  Evaluator evaluator(reading, query);
  const Context root{evaluator.root()};
  if (query.expression().type != Type::node_set) return evaluator.number(query.expression(), root);
  return static_cast<double>(evaluator.nodes(query.expression(), root).size());
}

double evaluate_pugixml(const pugi::xml_document& document, const pugi::xpath_query& query) {
  if (query.return_type() != pugi::xpath_type_node_set) return query.evaluate_number(document);
  auto nodes = query.evaluate_node_set(document);
  nodes.sort();
  return static_cast<double>(nodes.size());
}

// Microseconds for one call, from as many calls as fill 2 ms.
template <typename Action>
double time_batch(const Action& action) {
  const auto start = Clock::now();
  std::chrono::duration<double, std::micro> elapsed{};
  int calls = 0;
  for (int burst = 1; elapsed < std::chrono::milliseconds(2); burst *= 2) {
    for (int i = 0; i < burst; ++i, ++calls) action();
    elapsed = Clock::now() - start;
  }
  return elapsed.count() / calls;
}

// Prints one row and returns its ratio.
double compare(const Document& document, const pugi::xml_document& copy, const std::string& text) {
  const auto query = Query::parse(text, {});
  const pugi::xpath_query their_query(text.c_str());
  const auto ours = [&] { return evaluate_ours(document, query); };
  const auto theirs = [&] { return evaluate_pugixml(copy, their_query); };
  if (fmt::to_string(ours()) != fmt::to_string(theirs())) {
    throw std::runtime_error(fmt::format("{} gives {}, but {} in pugixml", text, ours(), theirs()));
  }
  // The two take turns, and the best batch counts, so that other load on the machine favours
  // neither.
  double our_time = time_batch(ours);
  double their_time = time_batch(theirs);
  for (int round = 1; round < 25; ++round) {
    our_time = std::min(our_time, time_batch(ours));
    their_time = std::min(their_time, time_batch(theirs));
  }
  fmt::print("{:<62} {:>7} {:>10.2f} {:>10.2f} {:>6.2f}\n", text, ours(), our_time, their_time,
             our_time / their_time);
  return our_time / their_time;
}

void run(const std::vector<Workload>& workloads) {
  std::vector<double> ratios;
  for (const auto& [file, queries] : workloads) {
    const auto document = read_file(file);
    const auto copy = copy_for_pugixml(*document);
    fmt::print("{:<62} {:>7} {:>10} {:>10} {:>6}\n", file.filename().string(), "result", "ours µs",
               "pugixml µs", "ratio");
    for (const auto& query : queries) ratios.push_back(compare(*document, copy, query));
    fmt::print("\n");
  }
  std::ranges::sort(ratios);
  fmt::print("median ratio {:.2f}, worst {:.2f}\n", ratios[ratios.size() / 2], ratios.back());
}

}  // namespace

int main(int argc, char** argv) {
  try {
    run(argc > 1 ? workloads_from({argv + 1, argv + argc}) : debian_workloads());
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "xpath_speed: %s\n", error.what());
    return 1;
  }
}
