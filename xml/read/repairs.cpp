#include "xml/read/repairs.hpp"

#include <array>
#include <string_view>

#include <fmt/format.h>

namespace structcache::xml {
namespace {

struct RepairWords {
  std::string_view token;
  std::string_view defect;
};

// In the order of the enumeration.
constexpr auto repair_words = std::to_array<RepairWords>({
    {"wrong-encoding", "the bytes are not in the encoding that they are labelled with"},
    {"invalid-bytes", "bytes that are not valid in the document's encoding"},
    {"leading-blanks", "blanks or a stray byte order mark at the start"},
    {"leading-junk", "text or HTML before the document"},
    {"misplaced-declaration", "an XML declaration that is not at the start"},
    {"malformed-declaration", "an XML declaration that is not well-formed"},
    {"control-character", "a character that XML forbids"},
    {"surrogate-pair", "a character written as two UTF-16 surrogates"},
    {"bare-ampersand", "an & that starts no reference"},
    {"bare-less-than", "a < that starts no tag"},
    {"stray-cdata-end", "a ]]> that ends no CDATA section"},
    {"repeated-attribute", "an attribute that its tag already has"},
    {"touching-attributes", "attributes with no space between them"},
    {"html-entity", "an HTML entity that the document does not declare"},
    {"unknown-entity", "an entity that the document does not declare"},
    {"external-entity", "an external entity, which is never read"},
    {"broken-dtd", "an external DTD that is not well-formed"},
    {"trailing-junk", "junk after the root element"},
});

}  // namespace

std::string_view token_of(Repair repair) {
  return repair_words.at(static_cast<std::size_t>(repair)).token;
}

void Repairs::admit(Repair repair, std::size_t offset) {
  const auto index = static_cast<unsigned>(repair);
  if (strict_) {
    const auto& [token, defect] = repair_words.at(index);
    throw Flaw(fmt::format("{}; strict mode refuses the repair ({})", defect, token), offset);
  }
  made_ |= 1U << index;
}

std::vector<std::string> Repairs::tokens() const {
  std::vector<std::string> tokens;
  for (unsigned index = 0; index < repair_words.size(); ++index) {
    if ((made_ >> index & 1U) != 0) tokens.emplace_back(repair_words[index].token);
  }
  return tokens;
}

}  // namespace structcache::xml
