#include "server/cluster/inbox.hpp"

#include "server/cluster/digests.hpp"
#include "server/cluster/migration.hpp"
#include "server/cluster/page_transfer.hpp"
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

// Gives nothing for another message.
std::optional<std::string> respond_on_contents(Cluster& cluster, const std::string& sender,
                                               std::string_view path, std::string_view content) {
  if (path == CallForDigest::path) return encode(own_digest(cluster));
  if (path == CallForDigestNews::path)
    return encode(answer(cluster, read_message<CallForDigestNews>(cluster, content)));
  if (path == DigestUpdate::path) {
    const auto update = read_message<DigestUpdate>(cluster, content);
    if (const auto node = cluster.membership.topology().find(sender))
      cluster.neighbourhood.learn(*node, update);
    return encode(Receipt());
  }
  if (path == Offer::path) {
    if (!take_offer(cluster, read_message<Offer>(cluster, content))) throw unreadable_message();
    return encode(cluster.placement->vacancy());
  }
  if (path == PagesTaken::path) {
    const auto taken = read_message<PagesTaken>(cluster, content);
    cluster.documents->placer.give_up(taken.key, taken.queries);
    return encode(Receipt());
  }
  return std::nullopt;
}

Task<std::string> respond_to_message(Cluster& cluster, const std::string& sender,
                                     std::string_view path, std::string_view content) {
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
  if (auto response = respond_on_contents(cluster, sender, path, content))
    co_return std::move(*response);
  if (path == CallForPages::path) {
    auto shipping = answer(cluster, read_message<CallForPages>(cluster, content));
    const auto shipment = co_await shipping;
    co_return encode(shipment);
  }
  if (path == Instructions::path) {
    cluster.follow(read_message<Instructions>(cluster, content));
    co_return encode(true);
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
  auto response = co_await respond_to_message(cluster, opened.sender, path, content);
  Reply reply;
  const auto note = signer.fingerprint(response, secret) + bytes_after_note(opened.annex, {});
  reply.head.fields.add(core::peer_field, signer.sign_reply(opened.signature, 200, note));
  reply.body = core::Bytes(std::move(response));
  co_return reply;
}

}  // namespace structcache::server
