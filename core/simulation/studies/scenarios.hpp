#pragma once

#include <memory>

#include "core/simulation/studies/study.hpp"

namespace structcache::core::simulation {

std::unique_ptr<Scenario> prepare_objects(const Point& point, const StudyInputs& inputs);
std::unique_ptr<Scenario> prepare_tree(const Point& point, const StudyInputs& inputs);
std::unique_ptr<Scenario> prepare_siblings(const Point& point, const StudyInputs& inputs);

}  // namespace structcache::core::simulation
