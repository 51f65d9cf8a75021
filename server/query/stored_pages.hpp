#pragma once

// A document's pages on disk, from which it is queried without its body and without a parse.

#include "server/query/shared_queries.hpp"
#include "server/query/source.hpp"

namespace structcache::server {

Reading reading_under(const config::Settings& settings);

// Has them written in the background, if the source may be kept on disk.
void store_pages(const FetchContext& context, const Source& source, const ParsedDocument& parsed);

// The pages of just this version; null if the disk has none.
Task<std::shared_ptr<const PageFile>> find_stored_pages(TieredCache& cache, const Source& source,
                                                        Reading reading);

// Waits for the disk. Null if the file is unreadable, which is then dropped. Throws xml::Error.
core::AnswerHandle answer_from_disk(core::Engine& engine, const core::Subject& subject,
                                    const std::shared_ptr<const PageFile>& file,
                                    const core::Question& question);

}  // namespace structcache::server
