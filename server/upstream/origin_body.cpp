#include "server/upstream/origin_body.hpp"

#include "server/http/writing.hpp"
#include "server/upstream/failure.hpp"

namespace structcache::server {

Task<> send_upload(std::shared_ptr<BodyStream> content, std::shared_ptr<Wire> wire,
                   std::shared_ptr<Upload> upload) {
  const bool chunked = !content->length();
  std::string_view bytes;
  do {
    try {
      bytes = co_await content->next();
    } catch (const std::exception&) {
      // The origin must not take what it has for the whole.
      upload->client_error = std::current_exception();
      wire->stream().close();
      co_return;
    }
    // An origin that stops reading may still have answered; that answer tells the client why.
    co_await write_content(wire->stream(), "", bytes, chunked);
  } while (!bytes.empty());
  upload->is_complete = true;
}

OriginBody::OriginBody(std::string origin, Link link, Pool& pool, Counters& counters)
    : origin_(std::move(origin)), link_(std::move(link)), pool_(pool), counters_(counters) {}

OriginBody::~OriginBody() {
  if (!link_.wire) return;
  if (framing_.keep_alive && link_.wire->is_message_done() && !link_.wire->has_unread_bytes() &&
      (!upload_ || upload_->is_complete)) {
    pool_.put(origin_, std::move(link_));
  } else {
    link_.wire->stream().close();
  }
}

void OriginBody::begin(const Framing& framing, std::shared_ptr<const Upload> upload) {
  framing_ = framing;
  upload_ = std::move(upload);
}

Task<std::string_view> OriginBody::next() {
  try {
    const auto bytes = co_await link_.wire->read_content();
    counters_.add(counter_, bytes.size());
    co_return bytes;
  } catch (const NetError& error) {
    throw failure_to_answer(error, origin_);
  }
}

// Unread bytes of chunked content may be no more than framing.
bool OriginBody::has_news() const {
  return link_.wire->is_message_done() || (framing_.length && link_.wire->has_unread_bytes());
}

}  // namespace structcache::server
