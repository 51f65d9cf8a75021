#include "core/placement/en_route/problem.hpp"

#include <cmath>

#include <gmock/gmock.h>

#include "core/placement/en_route/baselines.hpp"
#include "tests/core/placement/cases.hpp"

namespace structcache::core::placement {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string refusal(const std::vector<NodeSpec>& nodes, const std::vector<Stake>& stakes = {},
                    const std::optional<SecondServer>& second = {},
                    std::optional<CopyLimit> limit = {}) {
  try {
    validate(Topology(nodes, second), {stakes, limit});
  } catch (const Error& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Topology, NamesTheNodeAtFault) {
  EXPECT_EQ(refusal({{"a"}, {"a"}}), R"(node "a" is listed twice)");
  EXPECT_EQ(refusal({{"a", "b"}}), R"(node "a": unknown parent "b")");
  EXPECT_EQ(refusal({{"a", {}, -1}}), R"(node "a": "link_cost" must not be negative, but is -1)");
  EXPECT_EQ(refusal({{"a", "a"}}), R"(node "a": its parents form a cycle: a -> a)");
  EXPECT_EQ(refusal({{"tail", "a"}, {"a", "b"}, {"b", "a"}}),
            R"(node "a": its parents form a cycle: a -> b -> a)");
  EXPECT_EQ(refusal({{"a"}}, {}, SecondServer{"z"}), R"(second_server: "at" names no node: "z")");
}

TEST(Topology, RoutesToTheNearerServer) {
  const auto topology = chain(4, SecondServer{"3", 0.5});
  EXPECT_THAT(topology.to_first_server().distance, ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(topology.to_second_server().distance, ElementsAre(3.5, 2.5, 1.5, 0.5));
  EXPECT_EQ(topology.to_nearer_server(1).next[1], 0);
  EXPECT_EQ(topology.to_nearer_server(2).next[2], 3);
}

TEST(PlacementProblem, NamesTheFieldAtFault) {
  EXPECT_THAT(refusal({{"a"}}, {{.loss = -2}}),
              HasSubstr(R"(node "a": "loss" must not be negative)"));
  EXPECT_THAT(refusal({{"a"}}, {{.rate = NAN}}), HasSubstr(R"("rate" must be a number)"));
  EXPECT_THAT(refusal({{"a"}}, {{.second_rate = 1}}), HasSubstr(R"(needs a "second_server")"));
  EXPECT_THAT(refusal({{"a"}}, {{}}, {}, CopyLimit{CopyLimit::Rule::exactly, 2}),
              HasSubstr(R"("exactly" is 2)"));
  EXPECT_EQ(refusal({{"a"}}, {{}}, {}, CopyLimit{CopyLimit::Rule::at_most, 2}), "accepted");
}

TEST(Baseline, EachRuleKeepsItsOwnCopies) {
  using enum Baseline::Rule;
  EXPECT_TRUE(Baseline{everywhere}.keeps_copy(3, 0.9));
  EXPECT_TRUE(Baseline{leave_copy_down}.keeps_copy(1, 0.9));
  EXPECT_FALSE(Baseline{move_copy_down}.keeps_copy(2, 0));
  EXPECT_TRUE((Baseline{probabilistic, 0.5}.keeps_copy(3, 0.4)));
  EXPECT_FALSE((Baseline{probabilistic, 0.5}.keeps_copy(1, 0.5)));
  EXPECT_TRUE(Baseline{move_copy_down}.gives_copy_away());
  EXPECT_FALSE(Baseline{leave_copy_down}.gives_copy_away());
}

}  // namespace
}  // namespace structcache::core::placement
