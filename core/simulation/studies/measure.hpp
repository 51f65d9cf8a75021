#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "core/simulation/report/progress.hpp"
#include "core/simulation/report/report.hpp"
#include "core/simulation/studies/study.hpp"

namespace structcache::core::simulation {

// Replays each point of the sweep under each scheme. With `windows` above 0, the axis is instead
// the course of the one point's run.
Report measure(const Study& study, const StudyInputs& inputs, const Sweep& sweep,
               std::span<const std::string> schemes, std::size_t windows, Progress& progress);

}  // namespace structcache::core::simulation
