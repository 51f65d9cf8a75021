#pragma once

#include "core/simulation/queries/corpus.hpp"

namespace structcache::core::simulation {

// The four kinds of query in the StructCache paper.
enum class QueryKind {
  similar,     // an earlier query's path, with another predicate
  subsets,     // an earlier query with a further step
  paths,       // a random path
  predicates,  // a random path with a random predicate
  mix,         // each of them equally often
};

struct QueryMix {
  QueryKind kind = QueryKind::mix;
  std::size_t requests = 0;
  double document_skew = 0;  // the Zipf exponent of documents
  double query_skew = 0;     // of paths, and of the values in predicates
  std::uint64_t seed = 0;
};

// Popularity is dealt out at random, so it has nothing to do with size or position. A path is as
// popular in one document as in any other of its kind.
std::vector<QueryRequest> generate_queries(const Corpus& corpus, const QueryMix& mix);

}  // namespace structcache::core::simulation
