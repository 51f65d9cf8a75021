#include <gmock/gmock.h>

#include "server/cluster/membership/membership.hpp"
#include "server/cluster/placing/object_key.hpp"
#include "server/cluster/protocol/bloom.hpp"
#include "server/cluster/protocol/message_signer.hpp"
#include "server/cluster/purge_log.hpp"

namespace structcache::server {
namespace {

using namespace std::chrono_literals;

core::RequestHead signed_by(const MessageSigner& signer, core::TimePoint now = {}) {
  core::RequestHead request{"GET", "http://example.com/", {{"Accept", "*/*"}}};
  auto note = signer.sign_request("parent", request, "note", now);
  signer.add_annex(note, {Features::own(), 7});
  for (const auto line : note.lines.list(core::peer_field))
    request.fields.add(core::peer_field, line);
  return request;
}

TEST(MessageSigner, ASignatureFitsOneRequestToOneNodeForAWhile) {
  const core::TimePoint now(1000h);
  const MessageSigner parent({"secret"}, "parent");
  auto request = signed_by(MessageSigner({"secret"}, "child"), now);

  const auto opened = parent.open_request(request, now + 1min);
  ASSERT_TRUE(opened);
  EXPECT_EQ(opened->sender, "child");
  EXPECT_EQ(opened->note, "note");
  EXPECT_EQ(opened->annex.features, Features::own());
  EXPECT_EQ(opened->annex.client, 7);

  EXPECT_FALSE(parent.open_request(request, now + 6min));
  EXPECT_FALSE(parent.open_request(request, now - 6min));
  EXPECT_FALSE(MessageSigner({"other secret"}, "parent").open_request(request, now));
  EXPECT_FALSE(MessageSigner({"secret"}, "uncle").open_request(request, now));
  EXPECT_FALSE(parent.open_request({"PUT", request.target, request.fields}, now));
  EXPECT_FALSE(parent.open_request({"GET", "http://example.com/other", request.fields}, now));
  request.fields.add("Cookie", "a=1");
  EXPECT_FALSE(parent.open_request(request, now));
}

TEST(MessageSigner, AnAnnexMayBeMissingButFitsOnlyItsRequest) {
  const MessageSigner parent({"secret"}, "parent");
  auto request = signed_by(MessageSigner({"secret"}, "child"));
  const auto other = signed_by(MessageSigner({"secret"}, "other child"));
  request.fields.set(core::peer_field, std::string(request.fields.list(core::peer_field).at(0)));
  EXPECT_EQ(parent.open_request(request, {}).value().annex.features, Features());
  request.fields.add(core::peer_field, other.fields.list(core::peer_field).at(1));
  EXPECT_FALSE(parent.open_request(request, {}));
}

TEST(MessageSigner, AReplyFitsOnlyItsRequest) {
  const MessageSigner signer({"secret"}, "node");
  const auto header = signer.sign_reply({"first"}, 200, "note");
  EXPECT_EQ(signer.open_reply({"first"}, 200, header), "note");
  EXPECT_FALSE(signer.open_reply({"second"}, 200, header));
  EXPECT_FALSE(signer.open_reply({"first"}, 404, header));
}

TEST(MessageSigner, RepliesUnderTheSecretOfTheRequest) {
  const MessageSigner parent({"new", "old"}, "parent");
  for (const std::string secret : {"new", "old"}) {
    const MessageSigner child({secret}, "child");
    const auto signature = parent.open_request(signed_by(child), {}).value().signature;
    EXPECT_EQ(child.open_reply({signature.bytes}, 200, parent.sign_reply(signature, 200, "a")),
              "a");
  }
}

struct Early {
  static constexpr bool is_open = true;

  std::string name;
};
auto members(Is<Early> auto& early) {
  return std::tie(early.name);
}

struct Grown {
  static constexpr bool is_open = true;

  std::string name;
  std::uint32_t size = 5;
  std::vector<Early> parts;
};
auto members(Is<Grown> auto& grown) {
  return std::tie(grown.name, grown.size, grown.parts);
}

TEST(Codec, AnOpenRecordIsReadByEarlierAndLaterVersions) {
  const auto grown = encode(std::vector<Grown>{{"a", 0, {{"x"}}}, {"b"}});
  const auto as_early = decode<std::vector<Early>>(grown).value();
  EXPECT_EQ(as_early.at(0).name + as_early.at(1).name, "ab");
  const auto again = decode<std::vector<Grown>>(grown).value();
  EXPECT_EQ(again.at(0).size, 0);
  EXPECT_EQ(again.at(0).parts.at(0).name, "x");
  EXPECT_EQ(decode<Grown>(encode(Early{"a"})).value().size, 5);
  EXPECT_EQ(encode(Grown{"a"}), encode(Early{"a"}));

  for (std::size_t size = 0; size < grown.size(); ++size)
    EXPECT_FALSE(decode<std::vector<Grown>>(grown.substr(0, size)));
  EXPECT_FALSE(decode<Early>("\x02\x05x")) << "a member that is cut short";
}

TEST(Codec, AReplyHasAnAnnexOnlyIfItsRequestHadOne) {
  const auto note = encode(ReplyNote{.document_size = 9});
  const auto decode_reply = [](std::string_view bytes) {
    return decode_annexed<ReplyNote>(bytes, ReplyAnnex());
  };
  EXPECT_EQ(bytes_after_note({}, {}), "");
  EXPECT_EQ(decode_reply(note).value().second.features, Features());
  const auto reply = decode_reply(note + bytes_after_note({Features::own()}, {})).value();
  EXPECT_EQ(reply.first.document_size, 9);
  EXPECT_EQ(reply.second.features, Features::own());
  EXPECT_FALSE(decode_reply(note.substr(1)));
}

TEST(Codec, ReadsJustWhatWasWritten) {
  const auto bytes =
      encode(RequestNote{.bids = {{.rate = 0.5, .capacity = SIZE_MAX}}, .expression = "/a"});
  const auto note = decode<RequestNote>(bytes);
  ASSERT_TRUE(note);
  EXPECT_EQ(note->bids.at(0).rate, 0.5);
  EXPECT_EQ(note->bids.at(0).capacity, SIZE_MAX);
  EXPECT_EQ(note->expression, "/a");
  EXPECT_FALSE(decode<RequestNote>(bytes + '\0'));
  for (std::size_t size = 0; size < bytes.size(); ++size)
    EXPECT_FALSE(decode<RequestNote>(bytes.substr(0, size)));
}

TEST(Codec, GivesNoAmountThatIsNegativeOrNoNumber) {
  EXPECT_EQ(decode<double>(encode(std::nan(""))), 0);
  EXPECT_FALSE(decode<double>(encode(std::bit_cast<std::uint32_t>(-1.0F))));
  EXPECT_FALSE(decode<double>(encode(std::bit_cast<std::uint32_t>(std::nanf("")))));
}

TEST(BloomFilter, MissesNothingErrsSeldomAndIsBounded) {
  std::vector<core::ObjectKey> objects(300'000);
  for (std::size_t i = 0; i < objects.size(); ++i) objects[i] = object_key(std::to_string(i));
  const auto filter = bloom_filter_of(std::span(objects).first(10'000));
  const auto is_in = [&](auto object) { return is_in_bloom_filter(filter, object); };
  EXPECT_EQ(std::ranges::count_if(std::span(objects).first(10'000), is_in), 10'000);
  EXPECT_LT(std::ranges::count_if(std::span(objects).last(10'000), is_in), 150);
  EXPECT_LT(bloom_filter_of(objects).size(), 256 << 10);
}

struct Purging {
  explicit Purging(std::uint64_t author) : log(author, 3) {}

  void make(const std::string& url) { log.record({url}, apply); }
  void hear_from(const Purging& other) {
    log.learn(other.log.news_for(log.opening().latest), apply);
  }

  PurgeLog log;
  std::vector<std::string> applied;
  PurgeLog::Apply apply = [this](const core::Purge& purge) {
    applied.push_back(purge.text + (purge.is_prefix ? "*" : ""));
  };
};

TEST(PurgeLog, ANodeLearnsEachPurgeOnceFromAnyOther) {
  Purging first(1);
  Purging second(2);
  Purging third(3);
  first.make("a");
  second.make("b");
  second.hear_from(first);
  EXPECT_NE(first.log.mark(), second.log.mark());
  for (const auto* other : {&second, &first, &second}) third.hear_from(*other);
  EXPECT_THAT(third.applied, testing::UnorderedElementsAre("a", "b"));
  EXPECT_EQ(third.log.mark(), second.log.mark());
  EXPECT_FALSE(first.log.knows(third.log.purges_of("b").at(0)));
  EXPECT_TRUE(first.log.knows(third.log.purges_of("a").at(0)));
}

TEST(PurgeLog, ANodeThatMissedMoreThanIsKeptPurgesEverything) {
  Purging first(1);
  Purging second(2);
  Purging third(3);
  first.make("a");
  second.hear_from(first);
  for (const auto* url : {"b", "c", "d", "e"}) first.make(url);
  second.hear_from(first);
  third.hear_from(second);
  for (const auto* node : {&second, &third}) {
    EXPECT_EQ(node->applied.back(), "*");
    EXPECT_EQ(node->log.mark(), first.log.mark());
  }
}

config::Settings two_trees(const std::string& node) {
  config::Settings settings;
  settings.node = node;
  settings.cluster.nodes = {{"east", {"e", 1}, "", 8},
                            {"a", {"a", 1}, "east", 1},
                            {"b", {"b", 1}, "east"},
                            {"west", {"w", 1}, "", 4}};
  return settings;
}

TEST(Membership, TheEarliestLiveNodeLeads) {
  const Membership membership(two_trees("b"), nullptr);
  EXPECT_EQ(membership.superior(), 0);
  membership[0].note_down("a test");
  EXPECT_EQ(membership.superior(), 1);
  membership[1].note_down("a test");
  EXPECT_EQ(membership.superior(), std::nullopt);
  EXPECT_EQ(Membership(two_trees("west"), nullptr).superior(), 0);
}

TEST(Membership, ALinkWithoutACostIsMeasured) {
  const Membership membership(two_trees("b"), nullptr);
  for (int i = 0; i < 100; ++i) membership.note_round_trip(0, 20ms);
  membership.learn_link_cost(1, 99);
  EXPECT_NEAR(membership.distance(2, 1), 21, 0.01);
  EXPECT_NEAR(membership.distance(2, 3), 21, 0.01);
}

}  // namespace

}  // namespace structcache::server
