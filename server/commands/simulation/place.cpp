#include <iostream>
#include <memory>

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "core/placement/en_route/solve.hpp"
#include "core/simulation/report/placement_drawing.hpp"
#include "server/commands/commands.hpp"
#include "server/commands/simulation/named_files.hpp"

namespace structcache::server {
namespace {

constexpr auto place_footer =
    R"(A node has "name", "parent" (null for the server), "link_cost", "rate" and "loss", and may have
"min_gain" and "second_rate". Beside "nodes" may stand "copies": {"exactly": K} or {"at_most": K},
and "second_server": {"at": NAME, "link_cost": COST}.

Example:
  structcache place - --svg tree.svg <<'END'
{"nodes": [{"name": "core", "link_cost": 8, "loss": 20},
           {"name": "east", "parent": "core", "link_cost": 1, "rate": 3, "loss": 10},
           {"name": "west", "parent": "core", "link_cost": 1, "rate": 9, "loss": 5}]}
END)";

struct PlaceOptions {
  std::string file;
  std::string method = "exact";
  std::string svg;
};

void run_place(const PlaceOptions& options) {
  namespace placement = core::placement;
  const auto file = read_problem_file(options.file);
  const auto solve =
      options.method == "exact" ? placement::solve_exactly : placement::solve_as_published;
  const auto answer = solve(file.topology, file.problem);

  const auto& limit = file.problem.limit;
  if (limit && limit->rule == placement::CopyLimit::Rule::exactly &&
      answer.copies.size() != limit->count) {
    std::cerr << fmt::format(
        "warning: the published procedure cannot place exactly {} copies here, and placed {}\n",
        limit->count, answer.copies.size());
  }
  if (!options.svg.empty()) {
    write_file(options.svg, [&](std::ostream& out) {
      core::simulation::draw_placement(out, file.topology, file.problem, answer);
    });
  }

  std::vector<std::string> names;
  names.reserve(answer.copies.size());
  for (const auto node : answer.copies)
    names.push_back(nlohmann::json(file.topology.name(node)).dump());
  std::cout << fmt::format(R"({{"copies": [{}], "cost": {:.15g}, "gain": {:.15g}}})",
                           fmt::join(names, ", "), answer.cost, answer.gain)
            << '\n';
}

}  // namespace

void add_place_command(CLI::App& app) {
  const auto options = std::make_shared<PlaceOptions>();
  auto* command =
      app.add_subcommand("place", "Choose which caches of a tree keep a copy of one object");
  command->add_option("file", options->file, "The problem as JSON, or - for standard input")
      ->required()
      ->type_name("FILE");
  command
      ->add_option("--method", options->method,
                   "The optimum, or the papers' own procedure for comparison")
      ->check(CLI::IsMember({"exact", "published"}))
      ->capture_default_str();
  command->add_option("--svg", options->svg, "Also draw the tree with its copies")
      ->type_name("FILE");
  command->footer(place_footer);
  command->callback([options] { run_place(*options); });
}

}  // namespace structcache::server
