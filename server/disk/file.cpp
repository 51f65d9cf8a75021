#include "server/disk/file.hpp"

#include <system_error>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

namespace structcache::server::disk_tier {
namespace {

template <typename Result>
Result check_file_call(Result result) {
  if (result < 0) throw std::system_error(errno, std::generic_category());
  return result;
}

}  // namespace

File::File(const std::filesystem::path& path, int flags)
    : descriptor_(check_file_call(::open(path.c_str(), flags | O_CLOEXEC, 0600))) {}

File::~File() {
  ::close(descriptor_);
}

std::string File::read(std::uint64_t offset, std::size_t size) const {
  std::string bytes(size, '\0');
  std::size_t filled = 0;
  while (filled < size) {
    const auto count = check_file_call(
        ::pread(descriptor_, &bytes[filled], size - filled, static_cast<off_t>(offset + filled)));
    if (count == 0) break;
    filled += count;
  }
  bytes.resize(filled);
  return bytes;
}

void File::write(std::uint64_t offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const auto count = check_file_call(
        ::pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset)));
    bytes.remove_prefix(count);
    offset += count;
  }
}

void File::sync() const {
  check_file_call(::fsync(descriptor_));
}

bool File::try_lock() const {
  const int result = ::flock(descriptor_, LOCK_EX | LOCK_NB);
  if (result < 0 && errno == EWOULDBLOCK) return false;
  return check_file_call(result) == 0;
}

}  // namespace structcache::server::disk_tier
