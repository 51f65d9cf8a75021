// The parameters and presets of each study.

#include <algorithm>

#include <fmt/format.h>

#include "core/eviction/policy.hpp"
#include "core/simulation/replay/sibling_schemes.hpp"
#include "core/simulation/replay/tree_schemes.hpp"
#include "core/simulation/studies/scenarios.hpp"

namespace structcache::core::simulation {
namespace {

using Kind = Parameter::Kind;
using Unless = Parameter::Unless;

Parameter one_of(std::string_view name, std::vector<std::string_view> words, std::string_view help,
                 Unless unless = Unless::never) {
  return {.name = name,
          .kind = Kind::word,
          .fallback = words.front(),
          .help = help,
          .unless = unless,
          .words = std::move(words)};
}

std::vector<Parameter> after_common_parameters(std::string_view sizes,
                                               const std::vector<Parameter>& own) {
  std::vector<Parameter> all = {
      {"size", Kind::capacity, sizes,
       "Size of each cache, such as 256MiB, or a share of all objects' bytes"},
      {"requests", Kind::count, "400000", "Requests to generate", 1, 2e8, Unless::trace},
      {"zipf", Kind::number, "0.9", "Zipf exponent of popularity; 0 is uniform", 0, 10,
       Unless::trace},
      {"object-size", Kind::bytes, "25KB", "Mean size of an object", 1, 1e9, Unless::trace},
      {"size-spread", Kind::number, "0", "Standard deviation of log(size)", 0, 4, Unless::trace},
      one_of("object-sizes", {"real", "equal"}, "Whether to give every object the mean size"),
      {"warm-up", Kind::share, "",
       "Share of requests not counted [50% if generated, 0% of a trace]", 0, 99},
      {"seed", Kind::count, "1", "The same seed repeats the run"},
  };
  all.insert(all.end(), own.begin(), own.end());
  return all;
}

std::vector<Parameter> after_catalogue_parameters(std::string_view sizes,
                                                  std::vector<Parameter> own) {
  own.insert(own.begin(),
             {
                 {"objects", Kind::count, "10000", "Objects to generate", 1, 1e7, Unless::trace},
                 {"shifts", Kind::count, "0", "How often popularity is dealt anew", 0, 1000,
                  Unless::trace},
                 one_of("cost-model", {"requests", "bytes"},
                        "Whether a miss costs the same for all objects, or by size"),
             });
  return after_common_parameters(sizes, own);
}

Parameter epoch_parameter() {
  return {"epoch", Kind::time, "", "Time between placements [a twentieth of the run]", 0.001, 1e9};
}

void check_policy(std::string_view name) {
  if (std::ranges::count(policy_names(), name) > 0) return;
  throw std::invalid_argument(
      fmt::format(R"(unknown policy "{}"; use {})", name, fmt::join(policy_names(), ", ")));
}

}  // namespace

const Study& objects_study() {
  static const Study study = {
      .name = "objects",
      .description = "One cache: hit ratios by size and eviction policy",
      .examples =
          "  structcache simulate objects access.log.gz --size 64MiB,256MiB,1GiB\n"
          "  structcache simulate objects --zipf 0.8 --size-spread 1.3 --svg hits.svg",
      .scheme_option = "policy",
      .scheme_help = "Any of gdfs, gds, lru, lfu",
      .check_scheme = check_policy,
      .parameters = after_catalogue_parameters("0.5%,1%,2%,5%,10%,20%,50%", {}),
      .presets = {{"all", "Every policy", "gdfs,gds,lru,lfu"}},
      .metrics = {"hit_ratio", "byte_hit_ratio", "hits", "requests", "origin_bytes"},
      .prepare = prepare_objects,
  };
  return study;
}

const Study& tree_study() {
  static const Study study = {
      .name = "tree",
      .description = "A tree of caches, under any of the daemon's placement modes",
      .examples =
          "  structcache simulate tree --preset path-paper --svg delay.svg\n"
          "  structcache simulate tree access.log --cluster cluster.json --size 256MiB --scheme "
          "path,everywhere",
      .scheme_option = "scheme",
      .scheme_help =
          "Any of path, tree, greedy, amortized (all four also with :last-K), "
          "hierarchical-greedy-dual, static, and everywhere, leave-copy-down, "
          "move-copy-down, probabilistic (all also with :POLICY)",
      .check_scheme = [](std::string_view name) { TreeScheme::named(name); },
      .has_network = true,
      .parameters = after_catalogue_parameters(
          "1%",
          {
              one_of("network", {"full", "random", "wide-area"}, "Shape of the tree",
                     Unless::cluster),
              {"levels", Kind::count, "3", "Levels of a full or random tree", 1, 1000,
               Unless::cluster},
              {"fanout", Kind::count, "2", "Children of a node; in a random tree, at most", 1,
               10'000, Unless::cluster},
              {"probability", Kind::number, "0.2", "Chance that probabilistic keeps a copy", 0, 1},
              {"half-life", Kind::count, "",
               "Requests after which a count weighs half [100 per cache entry]", 1},
              epoch_parameter(),
              {"plan-size", Kind::count, "5000", "Objects that a plan decides; the rest use path",
               0, 1e7},
              {"most-copies", Kind::count, "", "Limit on the copies of a planned object"},
              {"min-gain", Kind::number, "0", "Price of a planned copy, in cost per second"},
          }),
      .presets =
          {
              {"1-2-4", "Seven caches with unit links, each holding 1% of the objects",
               "everywhere:lru,everywhere:gdfs,leave-copy-down:gdfs,path:last-3,path,tree,static"},
              {"path-paper",
               "Li, Chan et al.: six random levels, 10,000 objects of 25 KB",
               "everywhere:lru,probabilistic:lru,leave-copy-down:lru,leave-copy-down:gdfs,path:"
               "last-3,path",
               {{"network", "random"},
                {"levels", "6"},
                {"fanout", "3"},

                {"size", "0.25%,0.5%,0.75%,1%,1.25%,1.5%"}}},
              {"tree-paper",
               "Li, Shen et al.: 300 wide-area and metropolitan nodes, 1,000 objects of 30 KB",
               "everywhere:lru,path:last-2,tree:last-2,path,tree",
               {{"network", "wide-area"},
                {"objects", "1000"},
                {"object-size", "30KB"},
                {"size-spread", "1.3"},
                {"zipf", "0.8"},
                {"cost-model", "bytes"},

                {"size", "0.04%,0.1%,0.4%,1%,4%,12%"}}},
          },
      .metrics = {"cost", "relative_cost", "hit_ratio", "byte_hit_ratio", "origin_bytes", "moves"},
      .prepare = prepare_tree,
  };
  return study;
}

const Study& siblings_study() {
  static const Study study = {
      .name = "siblings",
      .description = "Groups of caches, where a miss goes to the nearest copy",
      .examples =
          "  structcache simulate siblings --idle 0,1,2,4 --svg idle.svg\n"
          "  structcache simulate siblings access.log --preset sibling-paper-trace --predictor "
          "ideal",
      .scheme_option = "scheme",
      .scheme_help =
          "Any of lru, lfu, gdfs, greedy-dual, hierarchical-greedy-dual, and mfu, greedy, "
          "amortized, "
          "optimal (all four also with :overlay or :partition)",
      .check_scheme = [](std::string_view name) { SiblingScheme::named(name); },
      .has_network = true,
      .parameters = after_common_parameters(
          "1%",
          {
              {"group-objects", Kind::count, "25", "Objects that belong to each group", 1, 100'000,
               Unless::trace},
              {"sharing", Kind::number, "0.75",
               "Interest in a group's objects, relative to the next smaller group's", 0, 1000,
               Unless::trace},
              {"levels", Kind::count, "3", "Levels of groups", 1, 20, Unless::cluster},
              {"fanout", Kind::count, "3", "Members of a group", 1, 10'000, Unless::cluster},
              {"growth", Kind::number, "4", "By what factor distance grows with each level", 1,
               1000, Unless::cluster},
              {"idle", Kind::number, "0",
               "Size of an idle cache in each smallest group, relative to the others", 0, 1000,
               Unless::cluster},
              one_of("predictor", {"known", "ideal", "damped"},
                     "The demand that placement is given: of the whole run, the next epoch, or "
                     "past ones"),
              epoch_parameter(),
              {"damping", Kind::number, "0.5", "Weight of an epoch, relative to the next", 0, 1},
          }),
      .presets =
          {
              {"sibling-paper",
               "Korupolu and Dahlin's generated workload; a size is a share of one client's "
               "objects",
               "mfu,lfu,lru,greedy-dual,hierarchical-greedy-dual,greedy,amortized,optimal",
               {{"zipf", "0"},
                {"requests", "200000"},
                {"object-sizes", "equal"},
                {"size", "1%,5%,10%,20%,30%,50%,100%"}}},
              {"sibling-paper-trace",
               "Their trace experiment, for a log of about a day",
               "lru,greedy-dual,hierarchical-greedy-dual,greedy,greedy:overlay,greedy:partition",
               {{"object-sizes", "equal"},
                {"predictor", "damped"},
                {"epoch", "5m,15m,30m,1h,2h,4h"}}},
          },
      .metrics = {"relative_cost", "cost", "hit_ratio", "moves"},
      .prepare = prepare_siblings,
  };
  return study;
}

}  // namespace structcache::core::simulation
