#include <fmt/format.h>
#include <gtest/gtest.h>

#include "server/cluster/protocol/message_signer.hpp"
#include "server/cluster/protocol/messages.hpp"

namespace structcache::server {
namespace {

// These print the sizes that docs/cluster.md gives for a binary tree of 1,023 nodes.

constexpr std::size_t levels_of_a_thousand = 10;
constexpr std::size_t typical_object_size = 25'000;
constexpr std::size_t default_summary_objects = 2'000;

// The header lines, as they cross the link above a request's `hop`th node.
std::size_t note_bytes(std::size_t hop) {
  const MessageSigner signer({"secret"}, "node-1022");
  const core::placement::Bid bid{0.5, 1, 0.25, typical_object_size, 1e-5, 1 << 30};
  const auto request = signer.sign_request(
      "node-510", {"GET", "http://example.com/"},
      encode(RequestNote{.bids = std::vector(hop, bid)}) + encode(RequestAnnex{Features::own()}),
      core::TimePoint(std::chrono::years(60)));
  const ReplyNote note{.verdict = {.keepers = std::uint64_t{1} << (hop - 1), .to_copy = 1},
                       .address = std::string(16, 'a'),
                       .age_milliseconds = 999};
  return fmt::formatted_size(
      "{}{}: {}\r\n", request.lines.block(), core::peer_field,
      signer.sign_reply(request.signature, 200,
                        encode(note) + bytes_after_note({Features::own()}, {})));
}

TEST(CoordinationTraffic, NotesAreAtMostTwoPercentOfAnObjectOnEveryLink) {
  std::size_t sum = 0;
  for (std::size_t hop = 1; hop < levels_of_a_thousand; ++hop) {
    const auto bytes = note_bytes(hop);
    sum += bytes;
    fmt::print("link {}: {} bytes, {:.2f}% of the content so far\n", hop, bytes,
               100.0 * static_cast<double>(sum) / static_cast<double>(hop * typical_object_size));
    EXPECT_LE(bytes, typical_object_size / 50);
  }
}

TEST(CoordinationTraffic, AFullSummaryAndPlanTakeUnder55BytesAnObject) {
  DemandReport report;
  Instructions plan;
  for (std::size_t i = 0; i < default_summary_objects; ++i) {
    const auto object = object_key(std::to_string(i));
    report.summary.demands.push_back({object, 0.5, typical_object_size});
    report.summary.held.push_back(object);
    plan.orders.objects.push_back(object);
    plan.orders.copies.push_back({object, 0.5});
  }
  const auto up = encode(report).size();
  const auto down = encode(plan).size();
  fmt::print("summary: {} bytes, plan: {} bytes\n", up, down);
  EXPECT_LT(up + down, 55 * default_summary_objects);
}

}  // namespace
}  // namespace structcache::server
