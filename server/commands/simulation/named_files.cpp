#include "server/commands/simulation/named_files.hpp"

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>
#include <system_error>

#include <fmt/format.h>

#include "config/json.hpp"
#include "config/values/error.hpp"

namespace structcache::server {
namespace {

[[noreturn]] void fail_on_file(const std::string& path) {
  throw std::runtime_error(fmt::format("{}: {}", path, std::generic_category().message(errno)));
}

std::string read_text(const std::string& path) {
  std::ifstream file;
  if (path != "-") {
    if (std::filesystem::is_directory(path)) throw std::runtime_error(path + ": is a directory");
    file.open(path, std::ios::binary);
    if (!file) fail_on_file(path);
  }
  std::ostringstream text;
  text << (path == "-" ? std::cin.rdbuf() : file.rdbuf());
  return std::move(text).str();
}

template <typename Interpret>
auto read_json_file(const std::string& path, const Interpret& interpret) {
  const auto text = read_text(path);
  const auto name = path == "-" ? "standard input" : path;
  if (text.find('\0') != std::string::npos)
    throw std::runtime_error(name + ": is not UTF-8 text; save it as UTF-8");
  try {
    return interpret(config::parse_json(text));
  } catch (const config::Error& error) {
    throw std::runtime_error(fmt::format("{}: invalid JSON: {}", name, error.what()));
  } catch (const core::placement::Error& error) {
    throw std::runtime_error(fmt::format("{}: {}", name, error.what()));
  }
}

}  // namespace

core::simulation::ProblemFile read_problem_file(const std::string& path) {
  return read_json_file(path, core::simulation::problem_from_json);
}

core::simulation::ClusterFile read_cluster_file(const std::string& path) {
  return read_json_file(path, core::simulation::cluster_from_json);
}

void write_file(const std::string& path, const std::function<void(std::ostream&)>& write) {
  std::ofstream file(path, std::ios::binary);
  if (file) write(file);
  file.close();
  if (!file) fail_on_file(path);
}

}  // namespace structcache::server
