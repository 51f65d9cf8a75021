#include "tests/e2e/support/process.hpp"

#include <array>
#include <csignal>
#include <fstream>
#include <sstream>
#include <utility>

#include <fcntl.h>
#include <spawn.h>
#include <strings.h>
#include <sys/wait.h>
#include <unistd.h>

namespace structcache::e2e {
namespace {

std::vector<char*> environment_without_proxies() {
  std::vector<char*> kept;
  for (char** entry = environ; *entry; ++entry) {
    const std::string_view text = *entry;
    const std::string name(text.substr(0, text.find('=')));
    if (!name.ends_with("_proxy") && !name.ends_with("_PROXY") && name != "SSL_CERT_FILE")
      kept.push_back(*entry);
  }
  // No test needs a public authority, and loading them all takes most of a daemon's start.
  static std::string no_authorities = "SSL_CERT_FILE=/dev/null";
  kept.push_back(no_authorities.data());
  kept.push_back(nullptr);
  return kept;
}

}  // namespace

TempFolder::TempFolder() {
  std::string name = std::filesystem::temp_directory_path() / "structcache-test-XXXXXX";
  if (!mkdtemp(name.data())) throw std::runtime_error("cannot make a folder");
  root_ = name;
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(root_, ignored);
}

std::string TempFolder::write(const std::string& name, const std::string& content) const {
  std::filesystem::create_directories((root_ / name).parent_path());
  std::ofstream(root_ / name, std::ios::binary) << content;
  return path(name);
}

std::string read_file(const std::filesystem::path& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

Process::Process(const Arguments& command, const std::string& input) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error("cannot make a pipe");
  out_ = ends[0];
  const auto in = files_.write("in", input);
  const auto err = files_.write("err", "");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, in.c_str(), O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, err.c_str(), O_WRONLY, 0);

  std::vector<char*> words;
  for (const auto& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  const int error = posix_spawnp(&id_, words[0], &actions, nullptr, words.data(),
                                 environment_without_proxies().data());
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) throw std::runtime_error("cannot start " + command[0]);
}

Process::~Process() {
  kill();
  close(out_);
}

void Process::signal(int number) const {
  if (id_ != 0) ::kill(id_, number);
}

void Process::kill() {
  signal(SIGKILL);
  if (id_ != 0) waitpid(std::exchange(id_, 0), nullptr, 0);
}

std::string Process::read_line() {
  std::string line;
  for (char c = 0; read(out_, &c, 1) == 1; line += c) {
    if (c == '\n') return line;
  }
  throw std::runtime_error("the program ended: " + wait().err);
}

Finished Process::wait() {
  Finished finished;
  std::array<char, 65536> block{};
  for (ssize_t count = 0; (count = read(out_, block.data(), block.size())) > 0;) {
    finished.out.append(block.data(), count);
  }
  int status = 0;
  waitpid(std::exchange(id_, 0), &status, 0);
  finished.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  finished.err = read_file(files_.path("err"));
  return finished;
}

Finished Process::stop() {
  if (id_ == 0) return {};
  // In this order: a late SIGCONT cancels the stop that LeakSanitizer waits for at exit.
  signal(SIGCONT);
  signal(SIGTERM);
  return wait();
}

Finished run(const Arguments& command, const std::string& input) {
  return Process(command, input).wait();
}

Finished run_structcache(Arguments arguments, const std::string& input) {
  arguments.insert(arguments.begin(), STRUCTCACHE_BINARY);
  return run(arguments, input);
}

bool is_installed(const std::string& program) {
  return run({"sh", "-c", "command -v \"$0\"", program}).status == 0;
}

}  // namespace structcache::e2e
