#include "tests/xml/support/shorthand.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <zlib.h>

#include "tests/xml/support/compressors.hpp"

namespace structcache::xml {
namespace {

std::string fault_label(Fault fault) {
  constexpr std::array labels = {"not_xml: ",       "broken_xml: ",  "document_limit: ",
                                 "invalid_query: ", "query_limit: ", "unfit_query: "};
  return labels.at(static_cast<std::size_t>(fault));
}

}  // namespace

std::string ask(std::string_view bytes, std::string_view expression, Format format,
                const ReadOptions& options) {
  const QueryLimits patient{.max_time = std::chrono::minutes(1)};
  return answer(*read_document(bytes, options), Query::parse(expression, patient), format, patient);
}

std::string values(std::string_view bytes, std::string_view expression,
                   const ReadOptions& options) {
  auto text = ask(bytes, expression, Format::text, options);
  if (!text.empty()) text.pop_back();
  std::ranges::replace(text, '\n', '|');
  return text;
}

Tokens repairs_of(std::string_view bytes, const ReadOptions& options) {
  return read_document(bytes, options)->repairs();
}

std::string failure_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return fault_label(error.fault()) + error.what();
  }
  return "no error";
}

std::string read_failure(std::string_view bytes, const ReadOptions& options) {
  return failure_of([&] { read_document(bytes, options); });
}

testing::Matcher<std::string> fails(Fault fault, const std::string& words) {
  return testing::AllOf(testing::StartsWith(fault_label(fault)), testing::HasSubstr(words));
}

void expect_repair(const std::string& bytes, const std::string& text, const std::string& token,
                   ReadOptions options) {
  SCOPED_TRACE(bytes.substr(0, 200));
  EXPECT_EQ(values(bytes, "concat(//@a, /)", options), text);
  EXPECT_EQ(repairs_of(bytes, options), Tokens{token});
  options.strict = true;
  EXPECT_THAT(read_failure(bytes, options), fails(Fault::broken_xml, token));
}

ReadOptions with_dtds(std::map<std::string, std::string> files) {
  return {.load_dtd = [files = std::move(files)](const DtdRequest& request) {
    const auto found = files.find(request.system_id);
    return found == files.end() ? std::nullopt
                                : std::optional(DtdFile{found->second, found->first});
  }};
}

std::string repeated(std::string_view text, std::size_t times) {
  std::string all(text);
  while (all.size() < text.size() * times) all += all;
  all.resize(text.size() * times);
  return all;
}

std::string gzipped(std::string_view bytes) {
  return deflated(bytes, MAX_WBITS + 16);
}

}  // namespace structcache::xml
