#include "xml/pages/page_file.hpp"

#include <array>
#include <stdexcept>
#include <utility>
#include <vector>

#include "xml/pages/by_demand.hpp"
#include "xml/pages/by_run.hpp"

namespace structcache::xml {
namespace {

constexpr std::string_view page_file_signature = "scpages\1";
constexpr std::size_t page_file_header_bytes = page_file_signature.size() + 16;
constexpr std::size_t max_table_bytes = std::size_t{1} << 30;

struct PagePlace {
  std::uint64_t offset = 0;
  std::size_t size = 0;
  std::uint64_t checksum = 0;
};

std::optional<std::string> read_checked(const ReadAt& read_at, const PagePlace& place) {
  auto bytes = read_at(place.offset, place.size);
  if (bytes && hash_text(*bytes) != place.checksum) return std::nullopt;
  return bytes;
}

class FilePages final : public PageSource {
 public:
  FilePages(ReadAt read_at, const RunDirectory& directory, WireReader table, std::uint64_t offset)
      : read_at_(std::move(read_at)) {
    for (RunId run = 0; run < directory.size(); ++run) {
      first_places_.push_back(places_.size());
      for (std::size_t layer = 0; layer < directory[run].layers; ++layer) {
        const std::size_t size = table.number<std::uint32_t>();
        places_.push_back({std::exchange(offset, offset + size), size, table.word()});
      }
    }
    first_places_.push_back(places_.size());
  }

  std::vector<Page> pages(RunId run, std::size_t layers) const override {
    std::vector<Page> found;
    for (auto index = first_places_[run]; index < first_places_[run + 1] && found.size() < layers;
         ++index) {
      auto bytes = read_checked(read_at_, places_[index]);
      if (!bytes) break;
      found.push_back(std::make_shared<const std::string>(std::move(*bytes)));
    }
    return found;
  }

  std::size_t memory_bytes() const override {
    return heap_size(places_) + heap_size(first_places_);
  }

 private:
  ReadAt read_at_;
  std::vector<PagePlace> places_;
  std::vector<std::size_t> first_places_;  // by run
};

Document read_page_table(ReadAt read_at, std::size_t max_head_bytes) {
  const auto header = read_at(0, page_file_header_bytes).value_or("");
  WireReader in(header);
  require_sound(in.bytes(page_file_signature.size()) == page_file_signature);
  const PagePlace place{page_file_header_bytes, in.word(), in.word()};
  require_sound(place.size <= max_table_bytes);

  const auto bytes = read_checked(read_at, place).value_or("");
  WireReader table(bytes);
  const std::array head = {std::make_shared<const std::string>(table.text())};
  require_sound(decompressed_size(head) <= max_head_bytes);
  const auto document = restore_document(head);
  require_sound(document.is_paged());
  return document.with_pages(std::make_shared<const FilePages>(
      std::move(read_at), document.directory(), table, place.offset + place.size));
}

}  // namespace

void write_page_file(const Document& whole, const std::function<void(std::string_view)>& write) {
  if (whole.has_gaps()) throw std::logic_error("a document with gaps cannot be written");
  const auto form = lay_out_by_run(whole);
  std::vector<Page> pages;
  std::string table;
  append_text(table, *form.head);
  for (RunId run = 0; run < whole.directory().size(); ++run) {
    for (const auto& page : form.pages->pages(run, SIZE_MAX)) {
      append_number(table, page->size());
      append_word(table, hash_text(*page));
      pages.push_back(page);
    }
  }
  std::string header(page_file_signature);
  append_word(header, table.size());
  append_word(header, hash_text(table));
  write(header);
  write(table);
  for (const auto& page : pages) write(*page);
}

std::shared_ptr<const Document> open_page_file(ReadAt read_at, std::size_t max_head_bytes) {
  try {
    return std::make_shared<const Document>(read_page_table(std::move(read_at), max_head_bytes));
  } catch (const DamagedPage&) {
    return nullptr;
  }
}

}  // namespace structcache::xml
