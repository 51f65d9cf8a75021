#pragma once

#include <map>
#include <memory>

#include "core/engine/scores.hpp"
#include "core/eviction/policy.hpp"

namespace structcache::core {

// The paper's replacement: the entry whose path has the least total score goes first, and of those
// the oldest. A newcomer must outscore each entry that it displaces.
//
// Entries are filed under their path, so finding a victim visits the paths in use, not the entries.
class ByPathScore final : public EvictionPolicy {
 public:
  explicit ByPathScore(std::shared_ptr<const Scores> scores) : scores_(std::move(scores)) {}

  void admit(Resident& entry) override {
    entry.policy_rank = ++admissions_;
    restore(entry);
  }
  void restore(Resident& entry) override { by_path_[entry.topic][entry.policy_rank] = &entry; }
  void touch(Resident& /*entry*/) override {}
  void remove(Resident& entry) override;
  Resident* next_victim() override;
  Resident* evict() override;

  bool is_selective() const override { return true; }
  bool outranks(const Resident& newcomer, const Resident& victim) const override {
    return scores_->path_score(newcomer.topic) > scores_->path_score(victim.topic);
  }

 private:
  std::shared_ptr<const Scores> scores_;
  std::map<Scores::NodeId, std::map<double, Resident*>> by_path_;
  double admissions_ = 0;
};

}  // namespace structcache::core
