#include "server/commands/input_files.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "config/values/units.hpp"
#include "server/query/local_dtd.hpp"
#include "server/query/xml_settings.hpp"
#include "xml/read/dtd_file.hpp"

namespace structcache::server {
namespace {

std::string input_name(const std::string& path) {
  return path == "-" ? "standard input" : path;
}

int close_input(std::FILE* file) {
  return file == stdin ? 0 : std::fclose(file);
}

xml::ReadOptions input_options(const std::string& path, const config::Settings& settings) {
  auto options = read_options(settings, path);
  options.html_is_xml = true;
  options.load_dtd = [&settings](const xml::DtdRequest& dtd) -> std::optional<xml::DtdFile> {
    if (const auto* entry = catalogue_entry(settings, dtd)) return read_dtd_file(*entry);
    return dtd.base == "-" ? std::nullopt : read_neighbouring_dtd(dtd);
  };
  return options;
}

template <typename Parse>
auto parse_input(const std::string& path, const config::Settings& settings, Parse parse) {
  try {
    return parse(read_input_bytes(path, settings), input_options(path, settings));
  } catch (const xml::Error& error) {
    throw xml::Error(error.fault(), input_name(path) + ": " + error.what());
  }
}

}  // namespace

std::string read_input_bytes(const std::string& path, const config::Settings& settings) {
  const std::size_t max_bytes = settings.xml.max_size;
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(
      path == "-" ? stdin : std::fopen(path.c_str(), "rb"), close_input);
  std::string bytes;
  std::array<char, 65536> block{};
  while (file && bytes.size() <= max_bytes) {
    const auto count = std::fread(block.data(), 1, block.size(), file.get());
    if (count == 0) break;
    bytes.append(block.data(), count);
  }
  if (!file || std::ferror(file.get()) != 0) {
    const int cause = errno;
    throw std::system_error(cause, std::generic_category(), "cannot read " + input_name(path));
  }
  if (bytes.size() > max_bytes) {
    throw std::runtime_error(input_name(path) + " is larger than " +
                             config::format_size(max_bytes) + " (xml.max_size)");
  }
  return bytes;
}

std::shared_ptr<const xml::Document> read_input_document(const std::string& path,
                                                         const config::Settings& settings) {
  return parse_input(path, settings, xml::read_document);
}

xml::Dtd read_input_dtd(const std::string& path, const config::Settings& settings) {
  return parse_input(path, settings, xml::read_dtd);
}

}  // namespace structcache::server
