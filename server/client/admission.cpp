#include "server/client/admission.hpp"

namespace structcache::server {

Admission::Ticket::Ticket(Admission& admission, const config::Address& client)
    : admission_(admission), client_(client), verdict_(admission.enter(client)) {}

Admission::Ticket::~Ticket() {
  admission_.leave(client_, verdict_);
}

std::size_t Admission::connections() const {
  const std::scoped_lock lock(mutex_);
  return admitted_;
}

void Admission::set_limits(std::size_t max_connections, std::optional<std::size_t> max_per_client) {
  const std::scoped_lock lock(mutex_);
  max_connections_ = max_connections;
  max_per_client_ = max_per_client;
}

Admission::Verdict Admission::enter(const config::Address& client) {
  const std::scoped_lock lock(mutex_);
  const auto own = per_client_.find(client);
  const bool client_is_full =
      own != per_client_.end() && max_per_client_ && own->second >= *max_per_client_;
  if (admitted_ < max_connections_ && !client_is_full) {
    ++admitted_;
    ++per_client_[client];
    return Verdict::admitted;
  }
  if (being_refused_ == max_being_refused) return Verdict::flooded;
  ++being_refused_;
  return client_is_full ? Verdict::too_many_from_client : Verdict::too_many;
}

void Admission::leave(const config::Address& client, Verdict verdict) {
  const std::scoped_lock lock(mutex_);
  if (verdict == Verdict::admitted) {
    --admitted_;
    if (--per_client_[client] == 0) per_client_.erase(client);
  } else if (verdict != Verdict::flooded) {
    --being_refused_;
  }
}

}  // namespace structcache::server
