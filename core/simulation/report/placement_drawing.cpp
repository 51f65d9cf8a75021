#include "core/simulation/report/placement_drawing.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "core/simulation/report/svg.hpp"

namespace structcache::core::simulation {
namespace {

using placement::NodeId;
using placement::the_server;

class TreeDrawing {
 public:
  TreeDrawing(const placement::Topology& topology, const placement::Problem& problem)
      : topology_(topology), routes_(topology.to_first_server()), centres_(topology.size()) {
    for (NodeId node = 0; node < topology.size(); ++node) {
      const auto& stake = problem.stakes[node];
      const auto second = topology.spine().empty() ? "" : fmt::format(" + {:g}", stake.second_rate);
      captions_.push_back(fmt::format("rate {:g}{}, loss {:g}", stake.rate, second, stake.loss));
      column_width_ = std::max({column_width_, Svg::text_width(captions_.back()) + 70,
                                Svg::text_width(topology.name(node)) + 70});
    }
    arrange();
  }

  void write(std::ostream& out, const placement::Placement& answer) {
    const auto title = fmt::format("Copies: {}, cost: {:g}, gain: {:g}", answer.copies.size(),
                                   answer.cost, answer.gain);
    svg_.text({16, 26}, title, "font-size='14' font-weight='bold'");
    svg_.text({16, 44}, "A filled node keeps a copy. Each link shows its cost.", "fill='#666'");
    for (NodeId node = 0; node < topology_.size(); ++node) {
      const auto parent = routes_.next[node];
      draw_link(parent == the_server ? server_ : centres_[parent], centres_[node],
                routes_.link_cost[node]);
    }
    if (!topology_.spine().empty()) {
      const auto last = topology_.spine().back();
      draw_link(centres_[last], second_server_, topology_.to_second_server().link_cost[last]);
      draw_server(second_server_, "second server");
    }
    draw_server(server_, "server");
    for (NodeId node = 0; node < topology_.size(); ++node) {
      const auto centre = centres_[node];
      const bool keeps = std::ranges::binary_search(answer.copies, node);
      svg_.circle(
          centre, 9,
          fmt::format("fill='{}' stroke='#0072b2' stroke-width='2'", keeps ? "#0072b2" : "#fff"));
      svg_.text({centre.x, centre.y - 15}, topology_.name(node),
                "text-anchor='middle' font-weight='bold'");
      svg_.text({centre.x, centre.y + 24}, captions_[node], "text-anchor='middle' fill='#666'");
    }
    svg_.write(out, size_, title);
  }

 private:
  static constexpr double row_height = 64;

  // Each leaf has a row of its own, and a parent is level with its first child.
  void arrange() {
    auto y = server_.y - row_height;
    auto previous = the_server;
    for (const auto node : routes_.order) {
      const auto parent = routes_.next[node];
      if (parent != previous || previous == the_server) y += row_height;
      centres_[node] = {(parent == the_server ? server_ : centres_[parent]).x + column_width_, y};
      include(centres_[node]);
      previous = node;
    }
    if (topology_.spine().empty()) return;
    const auto last = topology_.spine().back();
    second_server_ = {centres_[last].x + column_width_, last == previous ? y : y + row_height};
    include(second_server_);
  }

  void include(Svg::Point centre) {
    size_ = {std::max(size_.x, centre.x + column_width_ / 2),
             std::max(size_.y, centre.y + row_height * 0.7)};
  }

  void draw_link(Svg::Point from, Svg::Point to, double cost) {
    const auto bend = (from.x + to.x) / 2;
    svg_.line(std::array<Svg::Point, 4>{from, {bend, from.y}, {bend, to.y}, to}, "stroke='#999'");
    svg_.text({bend + 6, to.y - 5}, fmt::format("{:g}", cost));
  }

  void draw_server(Svg::Point centre, std::string_view name) {
    svg_.rectangle({centre.x - 9, centre.y - 9}, {18, 18}, "fill='#222'");
    svg_.text({centre.x, centre.y - 15}, name, "text-anchor='middle' font-weight='bold'");
  }

  const placement::Topology& topology_;
  const placement::Routes& routes_;
  std::vector<Svg::Point> centres_;
  std::vector<std::string> captions_;
  double column_width_ = 0;
  Svg::Point server_ = {44, 96};
  Svg::Point second_server_;
  Svg::Point size_ = {420, 130};
  Svg svg_;
};

}  // namespace

void draw_placement(std::ostream& out, const placement::Topology& topology,
                    const placement::Problem& problem, const placement::Placement& answer) {
  TreeDrawing(topology, problem).write(out, answer);
}

}  // namespace structcache::core::simulation
