#include "xml/render/output.hpp"

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/text/size.hpp"

namespace structcache::xml {

void Output::refuse() const {
  throw Error(Fault::query_limit,
              fmt::format("the answer is larger than {}; select less", describe_size(max_bytes_)));
}

}  // namespace structcache::xml
