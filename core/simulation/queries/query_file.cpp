#include "core/simulation/queries/query_file.hpp"

#include <map>

#include <fmt/format.h>

#include "core/answers/query_split.hpp"
#include "core/http/syntax.hpp"
#include "core/http/url.hpp"
#include "core/simulation/trace/line_reader.hpp"

namespace structcache::core::simulation {
namespace {

QueryRequest request_in(std::string_view line,
                        const std::map<std::string, std::size_t>& documents) {
  const auto split = split_query(line);
  if (!split) throw std::runtime_error("expected DOCUMENT?XPATH");
  const auto path = cut(split->source, '?').first;
  const auto name = percent_decode(path.substr(path.rfind('/') + 1));
  const auto document = documents.find(name);
  if (document == documents.end()) throw std::runtime_error("there is no document named " + name);
  return {document->second, xml::Query::parse(split->expression, {})};
}

}  // namespace

std::vector<QueryRequest> read_queries(const std::string& path, const Corpus& corpus) {
  std::map<std::string, std::size_t> documents;
  for (std::size_t index = 0; index < corpus.size(); ++index) {
    if (!documents.emplace(corpus[index].name, index).second) {
      throw std::runtime_error("two documents are named " + corpus[index].name);
    }
  }
  std::vector<QueryRequest> requests;
  LineReader lines(path);
  while (const auto line = lines.next()) {
    const auto text = trim(*line);
    if (text.empty() || text.starts_with('#')) continue;
    try {
      requests.push_back(request_in(text, documents));
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(
          fmt::format("{}, line {}: {}", lines.name(), lines.number(), error.what()));
    }
  }
  if (requests.empty()) throw std::runtime_error(lines.name() + " has no queries");
  return requests;
}

}  // namespace structcache::core::simulation
