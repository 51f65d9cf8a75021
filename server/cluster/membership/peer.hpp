#pragma once

#include <algorithm>
#include <atomic>

#include "config/cluster.hpp"
#include "server/cluster/protocol/features.hpp"
#include "server/net/clock.hpp"

namespace structcache::server {

// Another node, as this one finds it. Safe to use from any thread.
class Peer {
 public:
  Peer(std::string its_name, config::Endpoint its_address)
      : name(std::move(its_name)), address(std::move(its_address)) {}

  bool is_down() const { return is_down_; }
  void note_up();
  void note_down(std::string_view cause);
  // Has it probed soon.
  void suspect() { is_suspect_ = true; }

  // For a message from it, which proves only that it can reach this node.
  void note_heard() {
    if (is_down_) last_probe_ = Duration::min();
  }

  // Whether it announced this when it last spoke. Nothing, until it has.
  bool understands(Feature feature) const { return features_.load().has(feature); }
  bool has_spoken() const { return has_spoken_; }
  void note_features(Features features) {
    if (features_.load() != features) features_ = features;
    if (!has_spoken_) has_spoken_ = true;
  }

  // In milliseconds, and 1 until it is known. It falls at once and rises slowly, as a busy machine
  // only ever adds to it.
  double round_trip() const { return round_trip_ > 0 ? round_trip_.load() : 1; }
  void note_round_trip(double milliseconds) {
    round_trip_ = round_trip_ > 0 ? std::min(milliseconds, 1.25 * round_trip_) : milliseconds;
  }

  // Whether to stop waiting for it. Silence alone proves nothing, as the origin may be slow.
  bool is_lost(Duration silence, Duration timeout);

  // Whether a probe should begin now. If so, `end_probe` must follow.
  bool begin_probe(bool is_routine, Duration timeout, Duration now);
  void end_probe() { is_being_probed_ = false; }

  const std::string name;
  const config::Endpoint address;
  std::atomic<double> link_cost = 1;  // of its own link upwards

 private:
  std::atomic<Features> features_;
  std::atomic<bool> has_spoken_ = false;
  std::atomic<double> round_trip_ = 0;
  std::atomic<bool> is_down_ = false;
  std::atomic<bool> is_suspect_ = false;
  std::atomic<bool> is_being_probed_ = false;
  std::atomic<Duration> last_probe_ = Duration::min();
};

}  // namespace structcache::server
