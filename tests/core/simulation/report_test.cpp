#include "core/simulation/report/report.hpp"

#include <sstream>

#include <gmock/gmock.h>

#include "core/simulation/report/progress.hpp"

namespace structcache::core::simulation {
namespace {

using testing::HasSubstr;

Report sample_report() {
  return {.title = "<a> & b",
          .axis = {"size", "size", Unit::bytes},
          .series_key = "policy",
          .metrics = {{"hit_ratio", "hit ratio", Unit::ratio}, {"hits", "hits", Unit::count}},
          .rows = {{1024, "1KiB", "lru", {0.25, 999}}, {2048, "2KiB", "lru", {0.5, 1'234'567}}}};
}

TEST(Report, TheTableAlignsItsColumns) {
  std::ostringstream out;
  write_table(out, sample_report());
  EXPECT_EQ(out.str(),
            "size  policy  hit ratio       hits\n"
            "1KiB  lru         25.0%        999\n"
            "2KiB  lru         50.0%  1,234,567\n");
  EXPECT_EQ(format_value(1536, Unit::bytes), "1.5 KiB");
}

TEST(Report, TheChartScalesFromZeroAndEscapesItsText) {
  std::ostringstream out;
  write_chart(out, sample_report(), "hit_ratio");
  EXPECT_THAT(out.str(), HasSubstr("points='96.0,198.0 576.0,48.0'"));
  EXPECT_THAT(out.str(), HasSubstr("&#60;a&#62; &#38; b"));
  EXPECT_THROW(write_chart(out, sample_report(), "speed"), std::invalid_argument);
}

TEST(Progress, CountsItsSteps) {
  std::ostringstream out;
  Progress(out, Progress::Style::silent, 2).begin_step("quiet");
  Progress progress(out, Progress::Style::lines, 2);
  progress.begin_step("one");
  progress.begin_step("two");
  EXPECT_EQ(out.str(), "[1/2] one\n[2/2] two\n");
}

}  // namespace
}  // namespace structcache::core::simulation
