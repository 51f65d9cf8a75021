#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <zlib.h>

namespace structcache::core::simulation {

// The lines of a plain or gzipped file, whatever its line ends. A byte-order mark is dropped, and
// UTF-16 comes out as UTF-8. Throws TraceError.
class LineReader {
 public:
  // "-" is standard input.
  explicit LineReader(const std::string& path);

  // Good until the next call.
  std::optional<std::string_view> next();

  const std::string& name() const { return name_; }

  // Of the last line read, from 1.
  std::size_t number() const { return number_; }

 private:
  enum class Encoding { bytes, utf16_little, utf16_big };

  struct Close {
    void operator()(gzFile_s* file) const;
  };

  std::string read_block();
  void detect_encoding(std::string_view& block);
  bool refill();

  std::string name_;
  std::unique_ptr<gzFile_s, Close> file_;
  std::optional<Encoding> encoding_;
  std::string text_;
  std::size_t consumed_ = 0;
  std::size_t number_ = 0;
  bool after_carriage_return_ = false;
};

}  // namespace structcache::core::simulation
