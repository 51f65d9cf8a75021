#pragma once

#include <fstream>
#include <random>
#include <thread>

#include <gmock/gmock.h>

#include "server/disk/disk.hpp"
#include "server/net/loop.hpp"
#include "server/work/block_memory.hpp"

namespace structcache::server {

// Bytes that cannot be packed.
inline std::string disk_noise(std::size_t size, unsigned seed = 1) {
  std::minstd_rand random(seed);
  std::string bytes(size, '\0');
  for (auto& byte : bytes) byte = static_cast<char>(random() >> 8);
  return bytes;
}

class DiskTest : public testing::Test {
 protected:
  using Path = std::filesystem::path;

  DiskTest() {
    auto name = testing::TempDir() + "structcache-disk-XXXXXX";
    root = mkdtemp(name.data());
    folder = root / "cache";
    reopen();
  }
  ~DiskTest() override {
    disk.reset();
    std::filesystem::remove_all(root);
  }

  void reopen(std::uint64_t capacity = 64 << 20) {
    disk.reset();
    disk.emplace(folder, capacity, store);
  }

  template <typename T>
  static T run(Task<T> task) {
    std::optional<T> result;
    Loop().run(note_result(std::move(task), result));
    return std::move(*result);
  }

  core::VersionHandle version(core::Fields response = {}, const core::Fields& request = {}) {
    auto variant = core::Variant::of(request, response);
    return std::make_shared<const core::Version>(
        core::Version{store.next_version_id(), {200, std::move(response)}, std::move(variant)});
  }

  void keep(std::string_view key, std::string body, double cost = 1) {
    disk->keep(key, version(), core::Bytes(std::move(body)), cost);
  }

  // Gives whether each of these blocks of `body` was written.
  bool write(BodyFile& file, const std::string& body, std::initializer_list<std::size_t> numbers) {
    std::atomic<bool> has_worked = true;
    for (const auto number : numbers) {
      file.write(number, core::Bytes(body.substr(number * block_size, block_size)),
                 [&](bool is_written) { has_worked = has_worked && is_written; });
    }
    flush();
    return has_worked;
  }

  static std::optional<std::string> read(BodyFile& file, std::size_t number) {
    const auto block =
        run(file.read(number, [](auto bytes) { return core::Bytes(std::string(bytes)); }));
    return block ? std::optional(std::string(block->view())) : std::nullopt;
  }

  std::optional<DiskEntry> load(const std::string& key, const core::Fields& request = {}) {
    return run(disk->load(core::CacheKey(key), request, store.next_version_id()));
  }

  std::string get(const std::string& key, const core::Fields& request = {}) {
    const auto entry = load(key, request);
    if (!entry) return "miss";
    std::string body(entry->body.view());
    while (body.size() < entry->length) {
      const auto block = read(*entry->file, body.size() / block_size);
      if (!block) return "miss";
      body += *block;
    }
    return body;
  }

  // Returns once every change so far is written.
  void flush() { run(disk->purge({"no such URL"})); }

  static std::vector<Path> files_below(const Path& path) {
    std::vector<Path> files;
    for (const auto& file : std::filesystem::recursive_directory_iterator(path)) {
      if (file.is_regular_file()) files.push_back(file);
    }
    std::ranges::sort(files);
    return files;
  }
  std::vector<Path> body_files() const { return files_below(folder / "bodies"); }

  static std::string content_of(const Path& file) {
    std::ostringstream content;
    content << std::ifstream(file).rdbuf();
    return content.str();
  }

  // False if it takes far too long.
  static bool eventually(const std::function<bool()>& holds) {
    for (int tries = 0; tries < 6000 && !holds(); ++tries) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    return holds();
  }

  Path root;
  Path folder;
  core::Store store{1 << 20, core::make_policy("lru")};
  std::optional<Disk> disk;

 private:
  template <typename T>
  static Task<> note_result(Task<T> task, std::optional<T>& result) {
    result.emplace(co_await task);
  }
};

}  // namespace structcache::server
