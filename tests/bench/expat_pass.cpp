// Prints the processor's seconds for one pass of Expat over a file, with no handlers: the least
// that reading a document with Expat can cost.
//
// Usage: expat_pass FILE

#include <cstdio>
#include <ctime>
#include <fstream>
#include <memory>
#include <sstream>
#include <string>
#include <string_view>

#include <expat.h>

namespace {

// Expat copies what it is given, so it is quickest with pieces that stay in the processor's cache.
constexpr std::size_t piece_size = 64 << 10;

bool is_well_formed(std::string_view text) {
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(
      XML_ParserCreate(nullptr), XML_ParserFree);
  for (std::size_t at = 0; at < text.size(); at += piece_size) {
    const auto piece = text.substr(at, piece_size);
    if (XML_Parse(parser.get(), piece.data(), static_cast<int>(piece.size()), XML_FALSE) !=
        XML_STATUS_OK) {
      return false;
    }
  }
  return XML_Parse(parser.get(), nullptr, 0, XML_TRUE) == XML_STATUS_OK;
}

}  // namespace

int main(int argc, char** argv) {
  std::ostringstream content;
  if (argc == 2) content << std::ifstream(argv[1], std::ios::binary).rdbuf();
  const auto text = std::move(content).str();

  // The first pass warms up.
  if (!is_well_formed(text)) {
    std::fputs("expat_pass: give it one file, with a well-formed document\n", stderr);
    return 1;
  }
  const auto start = std::clock();
  is_well_formed(text);
  std::printf("%.6f\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  return 0;
}
