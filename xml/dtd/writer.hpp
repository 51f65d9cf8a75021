#pragma once

#include <string>

#include "xml/dtd/dtd.hpp"

namespace structcache::xml {

// The model as an element declaration spells it, such as `(title, author*)`.
std::string write_model(const ContentModel& model);

// The declarations as the text of a DTD file, sorted by element.
std::string write_dtd(const Dtd& dtd);

}  // namespace structcache::xml
