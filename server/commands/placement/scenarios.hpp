#pragma once

#include <memory>

#include "server/commands/placement/study.hpp"

namespace structcache::server {

std::unique_ptr<Scenario> prepare_objects(const Point& point, const StudyInputs& inputs);
std::unique_ptr<Scenario> prepare_tree(const Point& point, const StudyInputs& inputs);
std::unique_ptr<Scenario> prepare_siblings(const Point& point, const StudyInputs& inputs);

}  // namespace structcache::server
