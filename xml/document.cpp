#include "xml/document.hpp"

#include <algorithm>
#include <utility>

#include "xml/heap_size.hpp"
#include "xml/runs/chunks.hpp"

namespace structcache::xml {

Document::Document(Head head, std::shared_ptr<const PageSource> pages)
    : head_(std::make_shared<const Head>(std::move(head))),
      pages_(std::move(pages)),
      fixed_bytes_(heap_block(sizeof(Document) + 16) + heap_block(sizeof(DecodedCache) + 16) +
                   head_->memory_bytes()) {}

Document::Document(Head head, std::vector<RunHandle> runs) : Document(std::move(head), nullptr) {
  *this = with_runs(std::move(runs));
}

std::size_t Document::memory_bytes() const {
  return fixed_bytes_ + cache_->memory_bytes() + (pages_ ? pages_->memory_bytes() : 0);
}

bool Document::has_gaps() const {
  if (is_paged()) return !pages_ || !pages_->is_whole();
  return !std::ranges::all_of(runs_, [](const RunHandle& run) {
    return std::ranges::all_of(run->columns, &Column::has_content);
  });
}

Document Document::with_pages(std::shared_ptr<const PageSource> pages) const {
  auto copy = *this;
  copy.pages_ = std::move(pages);
  return copy;
}

Document Document::with_runs(std::vector<RunHandle> runs) const {
  auto copy = with_pages(nullptr);
  copy.runs_ = std::move(runs);
  copy.fixed_bytes_ += heap_size(copy.runs_);
  for (const auto& run : copy.runs_) copy.fixed_bytes_ += run->memory_bytes();
  return copy;
}

Document Document::with_empty_cache() const {
  auto copy = *this;
  copy.cache_ = std::make_shared<DecodedCache>();
  return copy;
}

RunHandle Document::decode(RunId run, std::size_t layers) const {
  const auto pages = pages_ ? pages_->pages(run, layers) : std::vector<Page>();
  if (pages.empty()) return nullptr;
  const auto& entry = directory()[run];
  try {
    const auto text = decompress_pages(pages);
    auto decoded = decode_run(summary(), entry, split_layers(text, entry.columns.size()));
    // Rows keep their numbers when more layers come only because the first has all the shapes.
    require_sound(std::ranges::all_of(decoded.columns, [](const Column& column) {
      return is_leaf(column.kind) || column.has_content;
    }));
    decoded.layers = pages.size();
    return std::make_shared<const Run>(std::move(decoded));
  } catch (const DamagedPage&) {
    return nullptr;
  }
}

}  // namespace structcache::xml
