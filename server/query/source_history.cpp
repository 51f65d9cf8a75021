#include "server/query/source_history.hpp"

#include "core/caching/validation.hpp"

namespace structcache::server {
namespace {

constexpr Duration remember_xml = std::chrono::days(7);
constexpr std::size_t max_holds = 4096;
constexpr std::size_t max_held_url = 2048;

// Any field may tell users apart.
std::string not_xml_key(const Request& source) {
  auto key = source.url.text() + '\n';
  for (auto field = source.fields.begin(); field != source.fields.end(); ++field) {
    const auto name = (*field).name;
    if (!core::is_one_of(name, {"Cache-Control", "Pragma", "Referer"}) &&
        !core::istarts_with(name, "Sec-"))
      key += field.line();
  }
  return key;
}

}  // namespace

void SourceHistory::note_xml(const Request& source) {
  xml_.remember(source.url.text(), clock_.now() + remember_xml);
}

bool SourceHistory::is_xml(const Request& source) const {
  return xml_.has(source.url.text(), clock_.now());
}

void SourceHistory::note_not_xml(const Request& source, Duration time) {
  not_xml_.remember(not_xml_key(source), clock_.now() + time);
}

bool SourceHistory::is_not_xml(const Request& source) const {
  const auto now = clock_.now();
  return !not_xml_.is_empty(now) && !is_xml(source) && not_xml_.has(not_xml_key(source), now);
}

void SourceHistory::hold(const Request& source, const Problem& failure, Duration time) {
  if (time <= Duration::zero() || source.url.text().size() > max_held_url) return;
  const auto now = clock_.steady();
  const std::scoped_lock lock(mutex_);
  if (holds_.size() >= max_holds) {
    std::erase_if(holds_, [&](const auto& hold) { return hold.second.until <= now; });
    while (holds_.size() > max_holds * 3 / 4) holds_.erase(holds_.begin());
  }
  holds_.insert_or_assign(source.url.text(), Hold{failure, now + time});
  holds_end_ = std::max(holds_end_.load(), now + time);
}

bool SourceHistory::is_held(const Request& source) const {
  if (!source.shield || holds_end_.load() <= clock_.steady()) return false;
  const std::scoped_lock lock(mutex_);
  const auto found = holds_.find(source.url.text());
  return found != holds_.end() && clock_.steady() < found->second.until;
}

std::optional<OriginFailure> SourceHistory::held_failure(const Request& source) const {
  const std::scoped_lock lock(mutex_);
  const auto found = holds_.find(source.url.text());
  if (found == holds_.end()) return std::nullopt;
  const auto& [failure, until] = found->second;
  auto fields = failure.fields();
  fields.set("Retry-After", seconds_text(std::max(until - clock_.steady(), Duration(1))));
  return OriginFailure({failure.kind(), failure.what(), std::move(fields)},
                       OriginFailure::Cause::not_asked);
}

std::shared_ptr<void> SourceHistory::begin_refresh(const Request& source) {
  std::unique_lock lock(mutex_);
  const auto [place, is_new] = refreshing_.emplace(source.key());
  lock.unlock();
  if (!is_new) return nullptr;
  return {this, [this, own = place](void* /*self*/) {
            const std::scoped_lock ending(mutex_);
            refreshing_.erase(own);
          }};
}

void SourceHistory::forget_failures(const core::Purge& purge) {
  not_xml_.forget_all();
  const std::scoped_lock lock(mutex_);
  std::erase_if(holds_, [&](const auto& hold) { return purge.covers(hold.first); });
}

}  // namespace structcache::server
