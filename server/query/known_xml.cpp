#include "server/query/known_xml.hpp"

#include "server/query/stored_pages.hpp"
#include "xml/read/sniff.hpp"

namespace structcache::server {
namespace {

Task<bool> looks_like_xml(Obtained& copy) {
  if (!core::is_document_status(copy.head.status)) co_return false;
  // All else in the cache was made from a parsed document.
  if (!copy.cached.is_body()) co_return true;
  core::Bytes start;
  if (!copy.reader) {
    start = *copy.cached.component.content.bytes();
  } else if (copy.reader->has_news()) {
    start = co_await copy.reader->next();
  }
  co_return xml::sniff(start.view(), copy.head.fields.joined("Content-Type")) == xml::Sniffed::xml;
}

}  // namespace

Task<bool> is_known_xml(CachingClient& client, SourceHistory& history, const Inquiry& inquiry) {
  if (history.is_xml(inquiry.source)) co_return true;
  const Need need{.components = inquiry.components(),
                  .purpose = Need::Purpose::source,
                  .copy = Need::Copy::any,
                  .pages = reading_under(client.context().settings)};
  Outcome unreported;
  try {
    auto finding = obtain_source(client, inquiry.source, need, unreported,
                                 client.context().settings.xpath.max_redirects);
    auto source = co_await finding;
    const bool is_xml = co_await looks_like_xml(source.obtained);
    if (is_xml) history.note_xml(inquiry.source);
    co_return is_xml;
  } catch (const Problem&) {
    co_return false;
  }
}

}  // namespace structcache::server
