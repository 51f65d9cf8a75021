#include "xml/pages/foreign_pages.hpp"

#include "xml/pages/by_demand.hpp"
#include "xml/pages/by_run.hpp"
#include "xml/pages/page_file.hpp"

namespace structcache::xml {
namespace {

ReadAt reader_of(std::string file) {
  return [bytes = std::make_shared<const std::string>(std::move(file))](
             std::uint64_t offset, std::size_t size) -> std::optional<std::string> {
    if (offset > bytes->size() || size > bytes->size() - offset) return std::nullopt;
    return bytes->substr(offset, size);
  };
}

}  // namespace

DocumentHandle read_foreign_page_file(std::string bytes, std::size_t max_bytes) {
  const auto in_file = open_page_file(reader_of(std::move(bytes)), max_bytes);
  const auto pages = in_file ? RunPages::copy_of(*in_file) : nullptr;
  if (!pages) return nullptr;
  auto paged = in_file->with_pages(pages);
  std::vector<RunHandle> runs;
  std::size_t total = 0;
  bool stays_paged = paged.text_bytes() > largest_decoded_document;
  try {
    for (RunId id = 0; id < paged.directory().size(); ++id) {
      const auto size = decompressed_size(pages->pages(id, SIZE_MAX));
      require_sound(size <= max_bytes);
      auto run = paged.decode(id, SIZE_MAX);
      require_sound(run && std::ranges::all_of(run->columns, &Column::has_content));
      total += size;
      // The size of its text is only a claim.
      stays_paged = stays_paged || total > 2 * largest_decoded_document;
      if (!stays_paged) runs.push_back(std::move(run));
    }
  } catch (const DamagedPage&) {
    return nullptr;
  }
  return stays_paged ? std::make_shared<const Document>(std::move(paged))
                     : std::make_shared<const Document>(paged.with_runs(std::move(runs)));
}

DocumentHandle read_foreign_row(std::span<const Page> pages, std::size_t max_bytes) {
  try {
    require_sound(pages.size() <= max_demand_layers && decompressed_size(pages) <= max_bytes);
    auto document = restore_document(pages);
    require_sound(!document.is_paged());
    return std::make_shared<const Document>(std::move(document));
  } catch (const DamagedPage&) {
    return nullptr;
  }
}

}  // namespace structcache::xml
