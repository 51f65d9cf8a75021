#pragma once

#include <functional>

#include "server/cache/body.hpp"

namespace structcache::server {

// A body of several blocks, as the store holds it. While that lasts, its blocks count towards the
// store's budget. Those that slow readers keep alive afterwards count as work in flight again.
class ResidentBody {
 public:
  ResidentBody(std::shared_ptr<Body> its_body, MemoryBudget::Charge credit,
               std::function<void(Body&)> on_leaving)
      : body(std::move(its_body)), credit_(std::move(credit)), on_leaving_(std::move(on_leaving)) {
    ++body->residences;
  }
  ResidentBody(const ResidentBody&) = delete;
  ~ResidentBody() {
    credit_ = {};
    if (--body->residences == 0) on_leaving_(*body);
  }

  const std::shared_ptr<Body> body;

 private:
  MemoryBudget::Charge credit_;
  const std::function<void(Body&)> on_leaving_;
};

}  // namespace structcache::server
