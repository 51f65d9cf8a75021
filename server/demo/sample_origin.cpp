#include "server/demo/sample_origin.hpp"

#include "server/client/connection.hpp"
#include "server/demo/sample_feed.hpp"

namespace structcache::server {

SampleOrigin::SampleOrigin()
    : feed_(sample_feed()), listener_(loop_, {"127.0.0.1", 0}), address_(listener_.address()) {
  loop_.post(
      [this] { spawn(listener_.accept_all([this](auto accepted) { spawn(serve(accepted)); })); });
  thread_ = std::jthread([this] { loop_.run(); });
}

SampleOrigin::~SampleOrigin() {
  loop_.stop();
}

Task<> SampleOrigin::serve(Listener::Accepted accepted) {
  Connection connection(Stream(accepted.socket, accepted.is_ipv6), accepted.peer, limits_, *this);
  co_await connection.serve(nullptr);
}

Task<Reply> SampleOrigin::respond(Exchange& exchange) {
  if (exchange.request.head.target != "/feed.xml") {
    throw Problem(problems::no_such_page, "The sample origin has only /feed.xml.");
  }
  bytes_served_ += feed_.size();
  Reply reply{.body = feed_};
  reply.head.fields.add("Content-Type", "application/rss+xml");
  reply.head.fields.add("Cache-Control", "max-age=3600");
  co_return reply;
}

Reply SampleOrigin::refuse(Exchange& /*exchange*/, const Problem& problem) {
  return own_reply(problem.kind().status, "text/plain", problem.what() + std::string("\n"));
}

}  // namespace structcache::server
