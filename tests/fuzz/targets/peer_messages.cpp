// Bytes from a peer, which are read as each kind of note and message, and as a signed header.

#include "server/cluster/protocol/bloom.hpp"
#include "server/cluster/protocol/message_signer.hpp"
#include "server/cluster/protocol/page_messages.hpp"
#include "server/cluster/protocol/survey_messages.hpp"
#include "tests/fuzz/target.hpp"

namespace structcache::fuzz {
namespace {

template <typename Message>
void check_decoding(std::string_view bytes) {
  const auto message = server::decode<Message>(bytes);
  if (!message) return;
  const auto written = server::encode(*message);
  require(written.size() <= bytes.size(), "a message holds no more than its bytes say");
  const auto again = server::decode<Message>(written);
  require(again && server::encode(*again) == written, "a message survives being passed on");
  require(!server::decode<Message>(bytes.substr(0, bytes.size() - 1)),
          "a message that is cut short is refused");
  require(!server::decode<Message>(std::string(bytes) + '\0'), "nothing may follow a message");
}

template <typename... Messages>
void check_decoding_as_each(std::string_view bytes) {
  (check_decoding<Messages>(bytes), ...);
}

// A node adds to the filter that a sibling has sent, whatever its size.
void check_digest(std::string_view bytes) {
  auto digest = server::decode<server::CacheDigest>(bytes);
  if (!digest) return;
  require(digest->link_cost >= 0 && digest->link_cost <= server::largest_amount,
          "an amount is finite and not negative");
  const auto object = digest->vacancy.room;
  server::add_to_bloom_filter(digest->filter, object);
  require(digest->filter.empty() || server::is_in_bloom_filter(digest->filter, object),
          "a filter has what was added to it");
}

void check_seal(std::string_view bytes) {
  const server::MessageSigner sender({"the secret of this cluster"}, "sender");
  const server::MessageSigner receiver({"the next one", "the secret of this cluster"}, "receiver");
  core::RequestHead request{"GET", "http://example.com/", {{core::peer_field, bytes}}};
  require(!receiver.open_request(request, {}) && !sender.open_reply({}, 200, bytes),
          "nothing is signed without the secret");

  request.fields = sender.sign_request("receiver", request, std::string(bytes), {}).lines;
  const auto opened = receiver.open_request(request, {});
  require(opened && opened->sender == "sender" && opened->note == bytes,
          "a signed note arrives as it was sent");
  request.fields.add("Authorization", bytes);
  require(!receiver.open_request(request, {}), "a signature covers the request's fields");
}

void check_peer_messages(std::string_view input) {
  using namespace server;
  check_decoding_as_each<RequestNote, ReplyNote, Pong, PurgeNotice, PurgeNews, DemandReport,
                         Instructions, Vacancy, CacheDigest, Offer, RequestAnnex, ReplyAnnex,
                         NodeFigures, CallForCopies, NodeCopies, CallForPages, PageShipment,
                         PagesTaken, DigestNews, CallForDigestNews, DigestUpdate>(input);
  check_digest(input);
  check_seal(input);
}

const Target peer_messages("peer_messages", check_peer_messages);

}  // namespace
}  // namespace structcache::fuzz
