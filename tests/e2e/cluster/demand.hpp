#pragma once

#include <cmath>
#include <random>

#include "tests/e2e/cluster/nodes.hpp"

// Content and requests for the tests of what a cluster keeps.
namespace structcache::e2e {

// It draws 0 most often.
inline std::discrete_distribution<std::size_t> zipf(std::size_t count, double exponent) {
  std::vector<double> weights(count);
  for (std::size_t rank = 0; rank < count; ++rank) weights[rank] = std::pow(rank + 1, -exponent);
  return {weights.begin(), weights.end()};
}

// Bytes that no tier can compress.
inline std::string noise(const std::string& seed, std::size_t size) {
  std::mt19937_64 random(std::hash<std::string>()(seed));
  std::string bytes(size, '\0');
  for (std::size_t at = 0; at + 8 <= size; at += 8) {
    const auto word = random();
    std::memcpy(&bytes[at], &word, sizeof word);
  }
  return bytes;
}

// A feed of about 1 KB an item, whose texts compress like prose.
struct MadeFeed {
  MadeFeed(std::size_t seed, std::size_t items) {
    static auto popularity = zipf(5000, 1);
    std::mt19937 random(seed);
    const auto prose = [&](std::size_t words) {
      std::string text;
      for (; words > 0; --words) {
        std::minstd_rand spelling(popularity(random) + 1);
        for (auto letters = 3 + spelling() % 7; letters > 0; --letters)
          text += static_cast<char>('a' + spelling() % 26);
        text += words > 1 ? ' ' : '.';
      }
      return text;
    };
    xml = "<rss><channel><title>" + prose(3) + "</title>";
    for (std::size_t item = 0; item < items; ++item) {
      titles.push_back(prose(7));
      descriptions.push_back(prose(80 + seed % 80));
      xml += fmt::format(
          "<item><title>{}</title><link>http://example.com/{}/{}</link><description>{}</"
          "description></item>",
          titles.back(), seed, item, descriptions.back());
    }
    xml += "</channel></rss>";
  }

  // Each item has two queries: for its title, and for its description.
  std::size_t queries() const { return 2 * titles.size(); }
  static std::string query(std::size_t number) {
    return fmt::format("/rss/channel/item[{}]/{}", number / 2 + 1,
                       number % 2 == 0 ? "title" : "description");
  }
  std::string answer(std::size_t number) const {
    return (number % 2 == 0 ? titles : descriptions).at(number / 2) + "\n";
  }

  std::string xml;
  std::vector<std::string> titles;
  std::vector<std::string> descriptions;
};

// A connection to each edge of a 1-2-4 tree.
class EdgeClients {
 public:
  explicit EdgeClients(Nodes& nodes) {
    for (const auto* name : {"edge1", "edge2", "edge3", "edge4"})
      sockets_.push_back(nodes[name].connect());
  }
  explicit EdgeClients(const Proxy& alone) { sockets_.push_back(alone.connect()); }

  // The edges take turns, as in the simulator.
  Message get(const std::string& url, const Headers& headers = {}) {
    auto& socket = sockets_[requests_++ % sockets_.size()];
    socket.send(request_text("GET", url, headers));
    return read_message(socket);
  }

 private:
  std::vector<Socket> sockets_;
  std::size_t requests_ = 0;
};

inline std::vector<Nodes::Spec> one_two_four_at(double origin_link) {
  auto specs = Nodes::one_two_four();
  specs.front().link_cost = origin_link;
  return specs;
}

// The same, as settings for the simulator.
inline std::string settings_of(const std::vector<Nodes::Spec>& specs) {
  nlohmann::json nodes;
  for (const auto& spec : specs) {
    nodes.push_back({{"name", spec.name}, {"link_cost", spec.link_cost}});
    if (!spec.parent.empty()) nodes.back()["parent"] = spec.parent;
  }
  return nlohmann::json{{"cluster", {{"nodes", nodes}}}}.dump();
}

// Gives each node a folder of its own.
inline std::vector<Nodes::Spec> with_disks(std::vector<Nodes::Spec> specs,
                                           const TempFolder& folder) {
  for (auto& spec : specs) spec.settings.push_back("cache.dir=" + folder.path(spec.name));
  return specs;
}

inline double coordination_share(Nodes& nodes) {
  return static_cast<double>(nodes.total("coordination_bytes")) /
         static_cast<double>(nodes.total("peer_bytes") + nodes.total("origin_bytes"));
}

}  // namespace structcache::e2e
