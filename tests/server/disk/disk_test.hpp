#pragma once

#include <fstream>
#include <random>
#include <thread>

#include <gmock/gmock.h>

#include "server/disk/disk.hpp"
#include "server/http/problem.hpp"
#include "server/net/loop.hpp"

namespace structcache::server {

// Bytes that cannot be packed.
inline std::string disk_noise(std::size_t size, unsigned seed = 1) {
  std::minstd_rand random(seed);
  std::string bytes(size, '\0');
  for (auto& byte : bytes) byte = static_cast<char>(random() >> 8);
  return bytes;
}

// Gives `text` in pieces that do not line up with the blocks on disk.
class TextStream : public BodyStream {
 public:
  TextStream(std::string text, std::optional<std::uint64_t> length)
      : text_(std::move(text)), length_(length) {}

  std::optional<std::uint64_t> length() const override { return length_; }
  bool has_news() const override { return true; }
  void cancel() override { is_cancelled_ = true; }
  Task<std::string_view> next() override {
    if (is_cancelled_) throw Problem(problems::cut_response, "cut");
    const auto piece = std::string_view(text_).substr(given_, 100'000);
    given_ += piece.size();
    co_return piece;
  }

 private:
  std::string text_;
  std::optional<std::uint64_t> length_;
  std::size_t given_ = 0;
  bool is_cancelled_ = false;
};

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

  std::shared_ptr<BodyStream> spool(std::string_view key, const std::string& body,
                                    core::Fields response = {}) {
    return disk->spool(key, version(std::move(response)),
                       std::make_shared<TextStream>(body, body.size()), 1);
  }

  std::optional<DiskEntry> load(const std::string& key, const core::Fields& request = {},
                                std::size_t max_in_memory = 16 << 20) {
    return run(disk->load(key, request, store.next_version_id(), max_in_memory));
  }

  std::string get(const std::string& key, const core::Fields& request = {}) {
    const auto entry = load(key, request);
    return entry ? std::string(entry->body.view()) : "miss";
  }

  // Returns once every change so far is written.
  void flush() { run(disk->purge({"no such URL"})); }

  static std::string read_rest(BodyStream& stream) { return run(gather(stream)); }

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
  core::Store store{1 << 20, core::make_policy("lru"), core::make_policy("lru")};
  std::optional<Disk> disk;

 private:
  template <typename T>
  static Task<> note_result(Task<T> task, std::optional<T>& result) {
    result.emplace(co_await task);
  }

  static Task<std::string> gather(BodyStream& stream) {
    std::string all;
    while (true) {
      const auto bytes = co_await stream.next();
      if (bytes.empty()) co_return all;
      all += bytes;
    }
  }
};

}  // namespace structcache::server
