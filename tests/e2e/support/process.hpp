#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <sys/types.h>

namespace structcache::e2e {

using Arguments = std::vector<std::string>;

// A folder that is removed at the end of the test.
class TempFolder {
 public:
  TempFolder();
  TempFolder(const TempFolder&) = delete;
  ~TempFolder();

  std::string path(const std::string& name = "") const { return root_ / name; }
  // Gives the file's path.
  std::string write(const std::string& name, const std::string& content) const;

 private:
  std::filesystem::path root_;
};

std::string read_file(const std::filesystem::path& path);

struct Finished {
  int status = 0;  // 128 and the signal, if it was killed
  std::string out;
  std::string err;
};

// A program that runs beside the test, without the proxy settings of the environment.
class Process {
 public:
  explicit Process(const Arguments& command, const std::string& input = "");
  Process(const Process&) = delete;
  ~Process();

  pid_t id() const { return id_; }
  // The next line of its standard output. Throws, with its standard error, if there is none.
  std::string read_line();
  Finished wait();
  void signal(int number) const;
  // Its standard error so far.
  std::string errors() const { return read_file(files_.path("err")); }
  // Sends SIGKILL, and waits.
  void kill();
  // Sends SIGTERM, and waits.
  Finished stop();

 private:
  TempFolder files_;
  pid_t id_ = 0;
  int out_ = -1;
};

Finished run(const Arguments& command, const std::string& input = "");
// Runs the binary under test.
Finished run_structcache(Arguments arguments, const std::string& input = "");

bool is_installed(const std::string& program);

}  // namespace structcache::e2e
