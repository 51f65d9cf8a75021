// Pages may come from a damaged disk, or be forged by a peer. Whatever they hold, reading them is
// safe. An input is a document, and a list of changes to make to its pages, which few random bytes
// would resemble.

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "tests/fuzz/answer_checks.hpp"
#include "tests/fuzz/target.hpp"
#include "tests/xml/pages/plans.hpp"
#include "xml/pages/by_run.hpp"
#include "xml/pages/foreign_pages.hpp"
#include "xml/read/reader.hpp"

namespace structcache::fuzz {
namespace {

void query_damaged(const xml::Document& document) {
  static const auto queries = [] {
    std::vector<xml::Query> parsed;
    for (const auto* text :
         {"/", "//*[@k = '1' or . = 2]/..", "//a[b = 'x']", "//node()/preceding::node()[2]",
          "//@*/following::*[1]", "//*/namespace::*", "id('x')/preceding-sibling::*",
          "//text()[normalize-space(translate(., 'é', 'e'))]/ancestor::*[lang('en')]"}) {
      parsed.push_back(xml::Query::parse(text, xml::ample));
    }
    return parsed;
  }();
  auto limits = quick_limits;
  limits.max_decoded_bytes = 0;
  limits.min_indexed_nodes = 0;
  for (std::size_t index = 0; index < queries.size(); ++index) {
    try {
      try_query(document, queries[index], xml::all_formats.at(index % 3), limits);
    } catch (const xml::Error& error) {
      require(error.fault() == xml::Fault::query_limit, "a query fails only by a limit");
    }
  }
}

// Each change is three bytes: a place, and what to put there.
xml::Page damaged(std::string layers, std::string_view changes) {
  for (; changes.size() >= 3; changes.remove_prefix(3)) {
    const std::size_t place =
        static_cast<unsigned char>(changes[0]) << 8 | static_cast<unsigned char>(changes[1]);
    layers[place % layers.size()] = changes[2];
  }
  return xml::PageWriter(xml::no_compression).write(layers);
}

class DamagedPages final : public xml::PageSource {
 public:
  DamagedPages(const xml::PageSource& sound, std::string_view changes)
      : sound_(sound), changes_(changes) {}

  std::vector<xml::Page> pages(xml::RunId run, std::size_t layers) const override {
    const auto own = changes_.substr(std::min(std::size_t{3} * run, changes_.size()), 3);
    return {damaged(xml::decompress_pages(sound_.pages(run, layers)), own)};
  }

  bool is_whole() const override { return true; }

 private:
  const xml::PageSource& sound_;
  std::string_view changes_;
};

void restore_and_query(const xml::Page& page, const std::shared_ptr<const xml::PageSource>& pages,
                       std::size_t runs) {
  try {
    const auto document = xml::restore_document({&page, 1});
    query_damaged(document.with_pages(document.directory().size() <= runs ? pages : nullptr));
  } catch (const xml::DamagedPage&) {
    return;
  }
}

// A forger gets the checksums right.
void forge_page_file(const xml::Document& whole, std::string_view changes) {
  const auto by_run = xml::lay_out_by_run(whole);
  const auto paged = xml::restore_document({&by_run.head, 1});
  const auto forged =
      paged.with_pages(std::make_shared<const DamagedPages>(*by_run.pages, changes));
  if (const auto document = xml::read_foreign_page_file(page_file_of(forged), 1 << 20)) {
    require(!document->has_gaps(), "a page file from a peer is whole");
    query_damaged(*document);
    // The receiver cuts it anew, and writes it to its disk.
    pages_of(*document, xml::LayerPlan(document->summary().size()), 1, xml::no_compression);
    page_file_of(*document);
  }
}

void take_foreign_row(const xml::Page& page) {
  const auto document = xml::read_foreign_row({&page, 1}, 1 << 20);
  if (document && !document->has_gaps()) page_file_of(*document);
}

void check_stored_pages(std::string_view input) {
  const auto [text, changes] = sections<2>(input);
  restore_and_query(std::make_shared<const std::string>(changes), nullptr, 0);
  take_foreign_row(std::make_shared<const std::string>(changes));
  xml::read_foreign_page_file(std::string(changes), 1 << 20);

  xml::DocumentHandle whole;
  try {
    whole = xml::read_document(text, {.limits = {.max_bytes = 1 << 12, .max_depth = 50}});
  } catch (const xml::Error&) {
    return;
  }
  whole = in_runs(*whole, 24);
  const auto by_demand =
      pages_of(*whole, xml::LayerPlan(whole->summary().size()), 1, xml::no_compression);
  restore_and_query(damaged(xml::decompress_pages(by_demand), changes), nullptr, 0);

  take_foreign_row(damaged(xml::decompress_pages(by_demand), changes));
  forge_page_file(*whole, changes);

  const auto by_run = xml::lay_out_by_run(*whole);
  const auto runs = whole->directory().size();
  restore_and_query(by_run.head, std::make_shared<const DamagedPages>(*by_run.pages, changes),
                    runs);
  restore_and_query(damaged(xml::decompress_pages({&by_run.head, 1}), changes), by_run.pages, runs);

  const auto file = page_file_of(*whole);
  std::size_t bytes_read = 0;
  const auto all = xml::Query::parse("/", xml::ample);
  const auto expected = answer(*whole, all, xml::Format::xml, xml::ample);
  require(try_query(*xml::open_bytes(file, bytes_read), all, xml::Format::xml) == expected,
          "a page file gives the document");
  const auto changed = xml::decompress_pages(std::array{damaged(file, changes)});
  if (const auto opened = xml::open_bytes(changed, bytes_read)) {
    require_equal(try_query(*opened, all, xml::Format::xml).value_or(expected), expected,
                  "a damaged page file gives the right answer or none");
  }
}

const Target stored_pages("stored_pages", check_stored_pages);

}  // namespace
}  // namespace structcache::fuzz
