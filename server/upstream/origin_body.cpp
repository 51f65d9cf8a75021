#include "server/upstream/origin_body.hpp"

#include "server/http/writing.hpp"
#include "server/upstream/failure.hpp"

namespace structcache::server {

Task<> send_upload(std::shared_ptr<BodyStream> content, std::shared_ptr<Http1Connection> connection,
                   std::shared_ptr<Upload> upload) {
  const bool chunked = !content->length();
  for (bool has_more = true; has_more;) {
    core::Bytes bytes;
    try {
      bytes = co_await content->next();
    } catch (const std::exception&) {
      // The origin must not take what it has for the whole.
      upload->client_error = std::current_exception();
      connection->stream().close();
      co_return;
    }
    // An origin that stops reading may still have answered; that answer tells the client why.
    co_await write_content(connection->stream(), "", bytes.view(), chunked);
    has_more = !bytes.empty();
  }
  upload->is_complete = true;
}

OriginBody::OriginBody(std::string origin, Link link, Pool& pool, Counters& counters)
    : origin_(std::move(origin)), link_(std::move(link)), pool_(pool), counters_(counters) {}

OriginBody::~OriginBody() {
  if (!link_.connection) return;
  if (framing_.keep_alive && link_.connection->is_message_done() &&
      !link_.connection->has_unread_bytes() && (!upload_ || upload_->is_complete)) {
    pool_.put(origin_, std::move(link_));
  } else {
    link_.connection->stream().close();
  }
}

void OriginBody::begin(const Framing& framing, std::shared_ptr<const Upload> upload) {
  framing_ = framing;
  upload_ = std::move(upload);
}

Task<core::Bytes> OriginBody::next() {
  try {
    auto bytes = co_await link_.connection->read_content();
    counters_.add(counter_, bytes.size());
    co_return bytes;
  } catch (const NetError& error) {
    throw failure_to_answer(error, origin_);
  }
}

// Unread bytes of chunked content may be no more than framing.
bool OriginBody::has_news() const {
  return link_.connection->is_message_done() ||
         (framing_.length && link_.connection->has_unread_bytes());
}

}  // namespace structcache::server
