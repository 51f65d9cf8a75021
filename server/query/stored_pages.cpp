#include "server/query/stored_pages.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include "xml/pages/page_file.hpp"

namespace structcache::server {

Reading reading_under(const config::Settings& settings) {
  const auto& xml = settings.xml;
  auto text = fmt::format("{} {} {}", xml.strict, xml.max_size, xml.max_depth);
  for (const auto& [identifier, location] : xml.catalogue)
    text += fmt::format("\n{}\n{}", identifier, location);
  return XXH3_64bits(text.data(), text.size());
}

ComingPages pages_to_store(const config::Settings& settings, const ParsedDocument& parsed) {
  // All of `parsed` is held, so that the document stays charged until it is written.
  const auto write = [parsed](const ComingPages::Sink& sink) {
    xml::write_page_file(*parsed.tree, sink);
  };
  return {reading_under(settings), write, parsed.tree->memory_bytes()};
}

Task<std::shared_ptr<const PageFile>> find_stored_pages(TieredCache& cache, core::KeyView key,
                                                        const core::Fields& request,
                                                        core::VersionHandle version,
                                                        Reading reading) {
  if (!version || version->digest == 0 || !cache.may_have_on_disk(key)) co_return nullptr;
  auto looking = cache.look_up_pages(core::CacheKey(key), request, reading);
  const auto found = co_await looking;
  if (!found || found->version->digest != version->digest ||
      found->version->variant != version->variant) {
    co_return nullptr;
  }
  co_return found->component.content.as<PageFile>();
}

core::AnswerHandle answer_from_disk(core::Engine& engine, const core::Subject& subject,
                                    const std::shared_ptr<const PageFile>& file,
                                    const core::Question& question) {
  const auto document = xml::open_page_file(std::bind_front(&PageFile::read_at, file));
  auto answer = document ? engine.answer_stored(subject, document, question) : nullptr;
  if (!answer) file->discard();
  return answer;
}

}  // namespace structcache::server
