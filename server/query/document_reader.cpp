#include "server/query/document_reader.hpp"

#include "core/caching/storability.hpp"
#include "core/http/loop_marks.hpp"
#include "server/log/log.hpp"
#include "server/query/local_dtd.hpp"
#include "server/query/scheduling.hpp"
#include "server/query/xml_settings.hpp"

namespace structcache::server {
namespace {

// The largest DTDs in use have some dozens of modules.
constexpr std::size_t max_dtd_files = 128;
constexpr std::size_t max_dtd_redirects = 3;

// Large enough to be worth a job, and small enough to let other jobs in between.
constexpr std::size_t batch_bytes = 1 << 20;

// For content of unknown length that outlasts the first batch.
constexpr std::size_t unsized_guess = 1 << 30;

bool may_pass(int status) {
  return status >= 500 || status == 408 || status == 429;
}

}  // namespace

// A worker must not wait for the network. So a parse that needs a DTD stops, and starts again once
// that is here; little is lost, as the DOCTYPE comes first.
Task<ParsedDocument> DocumentReader::read(DocumentBytes& bytes, bool html_is_xml) {
  auto options = read_options(settings_, source_.request.url.text());
  options.content_type = source_.obtained.head.fields.get("Content-Type").value_or("");
  options.html_is_xml = html_is_xml;
  options.load_dtd = [this](const xml::DtdRequest& dtd) { return load(dtd); };

  auto& budget = client_.context().cache.work_memory();
  while (true) {
    std::optional<core::Url> wanted;
    try {
      const auto tree = co_await parse(bytes, options);
      co_return ParsedDocument{
          tree, met_passing_failure_, bytes.size(),
          std::make_shared<MemoryBudget::Charge>(budget.force(tree->memory_bytes())),
          dtd_is_outside_};
    } catch (DtdWanted& dtd) {
      wanted = std::move(dtd.url);
    }
    auto file = co_await fetch(*wanted);
    if (file) fetched_bytes_ += file->bytes.size();
    fetched_.emplace(wanted->text(), std::move(file));
  }
}

Task<core::TreeHandle> DocumentReader::parse(DocumentBytes& bytes,
                                             const xml::ReadOptions& options) {
  auto& budget = client_.context().cache.work_memory();
  std::optional<xml::Reader> reader(options);
  MemoryBudget::Charge charge;
  std::span<const core::Bytes> batch;
  core::TreeHandle tree;
  const std::function<void()> job = [&] {
    const bool is_last = bytes.is_all_taken();
    const auto held_back = is_last && !batch.empty() ? 1 : 0;
    for (const auto& chunk : batch.first(batch.size() - held_back)) reader->feed(chunk.view());
    if (!is_last) return;
    tree = reader->finish(batch.empty() ? "" : batch.back().view());
    reader.reset();
  };

  bytes.rewind();
  WorkOrder order{.client = source_.request.requester.id};
  std::size_t parsed_bytes = 0;
  for (auto wanted = first_batch_bytes + 1;; wanted = batch_bytes) {
    co_await bytes.gather(wanted);
    batch = bytes.take(wanted);
    order.work_class =
        work_class_for(source_.obtained.head, bytes.length().value_or(unsized_guess));
    co_await shared_.workers.run(job, order);
    if (tree) co_return tree;

    order.is_continuation = true;
    for (const auto& chunk : batch) parsed_bytes += chunk.size();
    if (shared_.note_progress) shared_.note_progress(parsed_bytes, bytes.length());
    if (reader->is_past_prolog()) bytes.let_go_of_taken();
    charge = {};
    charge = budget.force(reader->memory_bytes());
    if (budget.is_overdrawn()) throw no_memory_for_document();
  }
}

std::optional<xml::DtdFile> DocumentReader::load(const xml::DtdRequest& dtd) const {
  std::optional<core::Url> url;
  if (const auto* entry = catalogue_entry(settings_, dtd)) {
    url = core::Url::parse(*entry);
    if (!url) return read_dtd_file(*entry);
  } else if (const auto base = core::Url::parse(dtd.base)) {
    // The base is the document, or else a DTD that the catalogue vouches for.
    url = base->resolve(dtd.system_id);
    if (!url || url->origin() != base->origin()) return std::nullopt;
  } else {
    return read_neighbouring_dtd(dtd);
  }

  if (const auto found = fetched_.find(url->text()); found != fetched_.end()) return found->second;
  if (fetched_.size() >= max_dtd_files || fetched_bytes_ > max_dtd_bytes) return std::nullopt;
  throw DtdWanted{std::move(*url)};
}

Task<std::optional<xml::DtdFile>> DocumentReader::fetch(core::Url url) {
  // The tree is shared, so it must not depend on anything that this client sent.
  Request request{"GET", std::move(url), {{"Accept", "*/*"}}, source_.request.requester};
  request.is_on_own_behalf = true;
  request.scope = source_.request.scope;
  if (const auto marks = core::loop_marks_in(source_.request.fields); !marks.empty())
    request.fields.add("CDN-Loop", marks);
  request.fields.add("User-Agent", settings_.upstream.user_agent);

  const Need need{.purpose = Need::Purpose::document};
  Outcome own;
  std::optional<xml::DtdFile> file;
  try {
    if (request.scope && !request.scope->covers(request.url))
      throw OutsideScope("The source's DTD", request.url.text());
    auto finding = obtain_source(client_, request, need, own, max_dtd_redirects, true);
    auto dtd = co_await finding;
    met_passing_failure_ |= may_pass(dtd.obtained.head.status);
    if (dtd.obtained.head.status == 200 && !core::is_event_stream(dtd.obtained.head.fields)) {
      DocumentBytes bytes(dtd, client_.context().cache.work_memory(), max_dtd_bytes);
      co_await bytes.gather(SIZE_MAX);
      file = {"", dtd.request.url.text()};
      for (const auto& chunk : bytes.take(bytes.size())) file->bytes += chunk.view();
    }
  } catch (const OutsideScope& outside) {
    // The answer then names it, and is refused. Another caller may read it, so nothing is kept.
    met_passing_failure_ = true;
    dtd_is_outside_ = request.scope->digest();
    file = {"", outside.url()};
  } catch (const Problem& problem) {
    if (problem.kind() == problems::overloaded) throw;
    met_passing_failure_ |= may_pass(problem.kind().status);
    log_debug(std::string("a DTD could not be had: ") + problem.what());
  }
  if (own.forward) outcome_.note_forward(*own.forward);
  co_return file;
}

}  // namespace structcache::server
