#pragma once

// A document's pages on disk, from which it is queried without its body and without a parse.

#include "server/query/shared_queries.hpp"
#include "server/query/source.hpp"

namespace structcache::server {

Reading reading_under(const config::Settings& settings);

ComingPages pages_to_store(const config::Settings& settings, const ParsedDocument& parsed);

// The pages of just this version; null if the disk has none.
Task<std::shared_ptr<const PageFile>> find_stored_pages(TieredCache& cache, core::KeyView key,
                                                        const core::Fields& request,
                                                        core::VersionHandle version,
                                                        Reading reading);

// Waits for the disk. Null if the file is unreadable, which is then dropped. Throws xml::Error.
core::AnswerHandle answer_from_disk(core::Engine& engine, const core::Subject& subject,
                                    const std::shared_ptr<const PageFile>& file,
                                    const core::Question& question);

}  // namespace structcache::server
