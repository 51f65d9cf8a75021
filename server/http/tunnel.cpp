#include "server/http/tunnel.hpp"

#include "server/net/error.hpp"
#include "server/net/wakeup.hpp"

namespace structcache::server {
namespace {

struct Flow {
  std::uint64_t bytes = 0;
  Wakeup ended;
};

Task<> pass_bytes(Http1Connection& from, Http1Connection& to, Flow& flow) {
  bool is_writing = false;
  try {
    while (true) {
      is_writing = false;
      const auto bytes = co_await from.read_raw();
      is_writing = true;
      if (bytes.empty()) break;
      flow.bytes += bytes.size();
      co_await to.stream().write(bytes);
    }
    co_await to.stream().finish_writing();
  } catch (const std::exception&) {
    // A side that takes no more may have last words on their way; the other flow brings them, and
    // then finds the break by itself.
    if (!is_writing) {
      from.stream().close();
      to.stream().close();
    }
  }
  flow.ended.fire();
}

}  // namespace

Task<std::uint64_t> run_tunnel(Http1Connection& client, Http1Connection& origin,
                               Duration max_silence) {
  client.stream().limit_silence(max_silence);
  origin.stream().limit_silence(max_silence);
  client.stream().share_silence_with(origin.stream());
  Flow up;
  Flow down;
  spawn(pass_bytes(client, origin, up));
  co_await pass_bytes(origin, client, down);
  co_await up.ended.wait();
  client.stream().close();
  co_return down.bytes - std::min(down.bytes, client.stream().lost_bytes());
}

}  // namespace structcache::server
