#include "core/store/record.hpp"

#include <algorithm>

namespace structcache::core {
namespace {

constexpr std::uint64_t record_format = 1;
constexpr std::uint64_t never_stale_flag = 1;
constexpr std::uint64_t stale_if_error_flag = 2;
// Some 35,000 years: beyond any HTTP date, and far from overflow.
constexpr Duration longest_recorded_time{std::int64_t{1} << 50};

class RecordWriter {
 public:
  // The least significant byte comes first.
  void number(std::uint64_t value, std::size_t width) {
    for (std::size_t i = 0; i < width; ++i) bytes_ += static_cast<char>(value >> (8 * i));
  }
  void time(Duration value) {
    number(std::clamp(value, -longest_recorded_time, longest_recorded_time).count(), 8);
  }
  void text(std::string_view value) {
    number(value.size(), 4);
    bytes_ += value;
  }
  std::string finish() { return std::move(bytes_); }

 private:
  std::string bytes_;
};

// After a fault it gives only zeros and empty texts.
class RecordReader {
 public:
  explicit RecordReader(std::string_view bytes) : rest_(bytes) {}

  std::uint64_t number(std::size_t width) {
    std::uint64_t value = 0;
    const auto bytes = take(width);
    for (std::size_t i = 0; i < bytes.size(); ++i) {
      value |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
    }
    return value;
  }
  Duration time() {
    const Duration value(static_cast<std::int64_t>(number(8)));
    require(value >= -longest_recorded_time && value <= longest_recorded_time);
    return value;
  }
  std::string_view text() { return take(number(4)); }

  void require(bool condition) { is_sound_ = is_sound_ && condition; }
  bool is_sound() const { return is_sound_; }
  bool is_at_end() const { return rest_.empty(); }

 private:
  std::string_view take(std::size_t size) {
    require(size <= rest_.size());
    if (!is_sound_) return {};
    const auto taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
  bool is_sound_ = true;
};

// RFC 9110 §5.1.
bool is_recordable_name(std::string_view name) {
  return !name.empty() && std::ranges::all_of(name, [](char c) {
    return c > ' ' && c < '\x7f' &&
           std::string_view("\"(),/:;<=>?@[\\]{}").find(c) == std::string_view::npos;
  });
}

// RFC 9110 §5.5.
bool is_recordable_value(std::string_view value) {
  return std::ranges::none_of(value, [](char c) { return c == '\r' || c == '\n' || c == '\0'; });
}

Fields read_recorded_fields(RecordReader& reader) {
  Fields fields;
  auto block = reader.text();
  fields.reserve(block.size());
  while (!block.empty()) {
    const auto colon = block.find(": ");
    const auto end = block.find("\r\n");
    reader.require(end != std::string_view::npos && colon < end);
    if (!reader.is_sound()) break;
    const auto name = block.substr(0, colon);
    const auto value = block.substr(colon + 2, end - colon - 2);
    reader.require(is_recordable_name(name) && is_recordable_value(value));
    fields.add(name, value);
    block.remove_prefix(end + 2);
  }
  return fields;
}

Variant read_recorded_variant(RecordReader& reader) {
  std::vector<Variant::Choice> choices;
  for (auto left = reader.number(4); left > 0 && reader.is_sound(); --left) {
    const auto name = reader.text();
    const auto value = reader.text();
    reader.require(is_recordable_value(name) && is_recordable_value(value));
    choices.push_back({std::string(name), std::string(value)});
  }
  return Variant(std::move(choices));
}

void write_recorded_freshness(RecordWriter& writer, const Freshness& freshness) {
  writer.number((freshness.never_stale ? never_stale_flag : 0) |
                    (freshness.stale_if_error ? stale_if_error_flag : 0),
                1);
  writer.time(freshness.received.time_since_epoch());
  writer.time(freshness.initial_age);
  writer.time(freshness.lifetime);
  writer.time(freshness.stale_while_revalidate);
  if (freshness.stale_if_error) writer.time(*freshness.stale_if_error);
}

Freshness read_recorded_freshness(RecordReader& reader) {
  const auto flags = reader.number(1);
  reader.require(flags <= (never_stale_flag | stale_if_error_flag));
  Freshness freshness;
  freshness.never_stale = (flags & never_stale_flag) != 0;
  freshness.received = TimePoint(reader.time());
  freshness.initial_age = reader.time();
  freshness.lifetime = reader.time();
  freshness.stale_while_revalidate = reader.time();
  if ((flags & stale_if_error_flag) != 0) freshness.stale_if_error = reader.time();
  return freshness;
}

}  // namespace

std::string encode_version(const Version& version) {
  RecordWriter writer;
  writer.number(record_format, 1);
  writer.number(version.head.status, 2);
  writer.text(version.head.fields.block());
  writer.number(version.variant.choices().size(), 4);
  for (const auto& choice : version.variant.choices()) {
    writer.text(choice.name);
    writer.text(choice.value);
  }
  write_recorded_freshness(writer, version.freshness);
  for (const auto byte : version.address) writer.number(byte, 1);
  writer.number(version.digest, 8);
  writer.number(version.content_size, 8);
  return writer.finish();
}

std::optional<Version> decode_version(std::string_view record) {
  RecordReader reader(record);
  reader.require(reader.number(1) == record_format);
  Version version;
  version.head.status = static_cast<int>(reader.number(2));
  reader.require(version.head.status >= 200 && version.head.status <= 999);
  version.head.fields = read_recorded_fields(reader);
  version.variant = read_recorded_variant(reader);
  version.freshness = read_recorded_freshness(reader);
  for (auto& byte : version.address) byte = static_cast<std::uint8_t>(reader.number(1));
  version.digest = reader.number(8);
  version.content_size = reader.number(8);
  if (!reader.is_sound() || !reader.is_at_end()) return std::nullopt;
  return version;
}

}  // namespace structcache::core
