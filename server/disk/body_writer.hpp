#pragma once

#include "server/disk/catalog.hpp"

namespace structcache::server::disk_tier {

// Writes the body of a coming entry, within the budget. What is not entered leaves nothing behind.
// Every call but the constructor waits for the disk, and none throws.
class BodyWriter {
 public:
  explicit BodyWriter(Catalog& catalog) : catalog_(catalog), id_(catalog.next_id()) {}
  BodyWriter(const BodyWriter&) = delete;
  BodyWriter& operator=(const BodyWriter&) = delete;
  ~BodyWriter();

  // Takes whole blocks, and last of all the rest. False if the body cannot be kept.
  bool write(std::string_view bytes);

  // Gives `entry` this body, and adds it to the catalog.
  void enter(Entry entry);

 private:
  bool write_to_file(std::string_view stored);

  Catalog& catalog_;
  const EntryId id_;
  Layout layout_;
  std::string small_body_;
  std::optional<File> file_;
  std::uint64_t written_ = 0;
  bool holds_reservation_ = false;
};

}  // namespace structcache::server::disk_tier
