#include "server/fetch/coalescer.hpp"

#include "server/net/pooled.hpp"

namespace structcache::server {

void Coalescer::Leader::report(FetchResult result) {
  const std::scoped_lock lock(coalescer_.mutex_);
  if (fetch_->result) return;
  fetch_->result = std::move(result);
  fetch_->followers.wake_all();
  const auto found = coalescer_.open_.find(key_);
  if (found != coalescer_.open_.end() && found->second == fetch_) coalescer_.open_.erase(found);
}

Coalescer::Role Coalescer::join(core::KeyView key, std::string_view variant,
                                std::string credentials,
                                const std::shared_ptr<SharedFetch>& previous) {
  auto name = std::string(key.text()).append(1, '\0').append(variant);
  const auto is_current = [&](const std::shared_ptr<SharedFetch>& fetch) {
    return fetch && cache_.store().is_current(key, fetch->id);
  };
  const std::scoped_lock lock(mutex_);
  if (previous && is_current(previous->next)) return {.followed = previous->next};

  Role role;
  auto& open = open_[name];
  if (is_current(open)) {
    role.followed = open;
  } else {
    open = make_pooled<SharedFetch>(SharedFetch{cache_.next_version_id(), std::move(credentials)});
    role.leader = std::make_unique<Leader>(*this, std::move(name), open);
  }
  if (previous) previous->next = open;
  return role;
}

Task<FetchResult> Coalescer::await_result(SharedFetch& fetch, Duration patience) {
  std::unique_lock lock(mutex_);
  if (!fetch.result) {
    const auto reported = fetch.followers.add();
    lock.unlock();
    ++waiting_;
    co_await clock_.wait(reported, patience);
    --waiting_;
    lock.lock();
  }
  co_return fetch.result.value_or(FetchResult{FetchResult::Kind::overdue});
}

}  // namespace structcache::server
