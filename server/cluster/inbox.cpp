#include "server/cluster/inbox.hpp"

#include "core/store/record.hpp"
#include "server/cluster/protocol/survey_messages.hpp"

namespace structcache::server {
namespace {

Problem unreadable_message() {
  return {problems::bad_request, "The peer's message cannot be read."};
}

template <typename Message>
Message read_message(Cluster& cluster, std::string_view content) {
  if (CarriesContent<Message>) cluster.memory.content_in_messages += content.size();
  auto message = decode<Message>(content);
  if (!message) throw unreadable_message();
  return std::move(*message);
}

void take_offer(Cluster& cluster, Offer offer) {
  auto version = core::decode_version(offer.version);
  if (!version) throw unreadable_message();
  // The id comes first, so that a purge from now on outdates it.
  version->id = cluster.cache.next_version_id();
  if (offer.purge_mark != cluster.memory.purges.mark()) return;
  const auto now = cluster.clock.now();
  const Duration last_use(std::min<std::uint64_t>(offer.last_use, now.time_since_epoch().count()));
  cluster.placement->adopt({.key = core::CacheKey(offer.key),
                            .version = std::make_shared<const core::Version>(std::move(*version)),
                            .body = core::Bytes(std::move(offer.body)),
                            .last_use = core::TimePoint(last_use),
                            .group = offer.group},
                           offer.miss_cost);
}

Task<std::string> respond_to_message(Cluster& cluster, std::string_view path,
                                     std::string_view content) {
  auto& log = cluster.memory.purges;
  auto& placement = *cluster.placement;
  const double link_cost = cluster.membership[cluster.membership.self()].link_cost;

  if (path == CallForFigures::path) co_return encode(cluster.memory.figures());
  if (path == CallForCopies::path) {
    auto finding = cluster.memory.copies_of(read_message<CallForCopies>(cluster, content).url);
    const auto copies = co_await finding;
    co_return encode(copies);
  }
  if (path == Ping::path) co_return encode(Pong{log.mark(), link_cost, cluster.memory.traffic()});
  if (path == CallForReport::path)
    co_return encode(
        DemandReport{placement.summarise(cluster.settings.cluster.summary_objects), link_cost});
  if (path == CallForDigest::path) {
    auto digest = placement.digest();
    digest.link_cost = link_cost;
    co_return encode(digest);
  }
  if (path == Instructions::path) {
    cluster.follow(read_message<Instructions>(cluster, content));
    co_return encode(true);
  }
  if (path == Offer::path) {
    take_offer(cluster, read_message<Offer>(cluster, content));
    co_return encode(placement.vacancy());
  }
  if (path == PurgeNews::path) {
    const auto news = read_message<PurgeNews>(cluster, content);
    log.learn(news, cluster.purger());
    co_return encode(log.news_for(news.latest));
  }
  if (path != PurgeNotice::path) throw unreadable_message();
  const auto notice = read_message<PurgeNotice>(cluster, content);
  auto purging = cluster.cache.purge(notice.entry.purge);
  const auto entries = co_await purging;
  log.learn(notice.entry, cluster.purger());
  co_return encode(entries);
}

}  // namespace

Task<Reply> answer_message(Cluster& cluster, Exchange& exchange, MessageSigner::Opened opened) {
  cluster.membership.note_heard(opened.sender, opened.annex.features);
  std::string content;
  for (bool has_more = exchange.content != nullptr; has_more;) {
    const auto bytes = co_await exchange.content->next();
    content += bytes.view();
    has_more = !bytes.empty() && content.size() <= max_message_bytes;
  }
  const auto& signer = cluster.signer;
  const auto secret = opened.signature.secret;
  if (signer.fingerprint(content, secret) != opened.note) throw unreadable_message();

  const auto path = std::string_view(exchange.request.head.target).substr(message_folder.size());
  const bool helps_to_catch_up =
      path == Ping::path || path == PurgeNews::path || path == PurgeNotice::path;
  if (!helps_to_catch_up && !cluster.is_caught_up()) co_await cluster.await_catching_up();
  auto response = co_await respond_to_message(cluster, path, content);
  Reply reply;
  const auto note = signer.fingerprint(response, secret) + bytes_after_note(opened.annex, {});
  reply.head.fields.add(core::peer_field, signer.sign_reply(opened.signature, 200, note));
  reply.body = core::Bytes(std::move(response));
  co_return reply;
}

}  // namespace structcache::server
