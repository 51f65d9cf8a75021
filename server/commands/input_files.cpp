#include "server/commands/input_files.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <functional>
#include <system_error>

#include <sys/stat.h>

#include "config/values/units.hpp"
#include "server/commands/progress.hpp"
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

// Nothing for a pipe.
std::optional<std::uint64_t> length_of_input(std::FILE* file) {
  struct stat status{};
  if (fstat(fileno(file), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return status.st_size;
}

void read_input_blocks(const std::string& path, const config::Settings& settings,
                       const std::function<void(std::string_view)>& take) {
  const auto unreadable = [&](int cause) {
    return std::system_error(cause, std::generic_category(), "cannot read " + input_name(path));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(
      path == "-" ? stdin : std::fopen(path.c_str(), "rb"), close_input);
  if (!file) throw unreadable(errno);

  const std::size_t max_bytes = settings.xml.max_size;
  const auto length = length_of_input(file.get());
  Progress progress;
  std::array<char, 65536> block{};
  std::size_t size = 0;
  while (std::feof(file.get()) == 0) {
    const auto count = std::fread(block.data(), 1, block.size(), file.get());
    if (std::ferror(file.get()) != 0) throw unreadable(errno);
    size += count;
    if (std::max<std::uint64_t>(size, length.value_or(0)) > max_bytes) {
      throw std::runtime_error(input_name(path) + " is larger than " +
                               config::format_size(max_bytes) + " (xml.max_size)");
    }
    take({block.data(), count});
    progress.note(size, length);
  }
}

auto naming_input(const std::string& path, const auto& parse) {
  try {
    return parse();
  } catch (const xml::Error& error) {
    throw xml::Error(error.fault(), input_name(path) + ": " + error.what());
  }
}

}  // namespace

std::string read_input_bytes(const std::string& path, const config::Settings& settings) {
  std::string bytes;
  read_input_blocks(path, settings, [&](std::string_view block) { bytes += block; });
  return bytes;
}

std::shared_ptr<const xml::Document> read_input_document(const std::string& path,
                                                         const config::Settings& settings) {
  return naming_input(path, [&] {
    xml::Reader reader(input_options(path, settings));
    read_input_blocks(path, settings, [&](std::string_view block) { reader.feed(block); });
    return reader.finish();
  });
}

xml::Dtd read_input_dtd(const std::string& path, const config::Settings& settings) {
  return naming_input(path, [&] {
    return xml::read_dtd(read_input_bytes(path, settings), input_options(path, settings));
  });
}

}  // namespace structcache::server
