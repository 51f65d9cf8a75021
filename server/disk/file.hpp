#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace structcache::server::disk_tier {

// An open file or folder. Throws std::system_error.
class File {
 public:
  // Takes the flags of open(2). A file that it makes is for its owner only.
  File(const std::filesystem::path& path, int flags);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  // Gives fewer bytes only where the file ends.
  std::string read(std::uint64_t offset, std::size_t size) const;
  void write(std::uint64_t offset, std::string_view bytes) const;
  void sync() const;

  // False if another has the lock. It lasts until the file is closed, or the process dies.
  bool try_lock() const;

 private:
  int descriptor_;
};

}  // namespace structcache::server::disk_tier
