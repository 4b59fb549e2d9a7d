#include "paper/study/runner.hpp"

#include <unistd.h>

#include <atomic>
#include <cmath>
#include <sstream>

#include "paper/study/tables.hpp"
#include "support/catch.hpp"
#include "support/output.hpp"
#include "support/table/table.hpp"

namespace {

/// Replicate r measures r, unless it is the broken one.
struct CountingStudy {
  std::filesystem::path folder =
      std::filesystem::temp_directory_path() / ("emubayes-study-" + std::to_string(::getpid()));
  std::atomic<int> calls{0};
  int broken = 0;
  std::ostringstream log;

  ~CountingStudy() {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }

  paper::Results run(int replicates) {
    const paper::Experiment experiment{
        .name = "counting",
        .cases = {"only"},
        .replicates = replicates,
        .run =
            [this](const paper::Job& job, paper::Recorder& recorder) {
              ++calls;
              recorder.add("count", "value", job.replicate);
              if (job.replicate == broken) throw std::runtime_error("no start, so no chain");
            },
        .figures = [](const paper::Results&,
                      const paper::Settings&) { return std::vector<paper::OutputFile>{}; }};
    return paper::run_experiment(experiment, folder, 2, log);
  }

  support::Table read(const char* name) const { return support::Table::read(folder / name); }
};

}  // namespace

TEST_CASE("A failed replicate is reported, left out of the summary and tried again", "[study]") {
  CountingStudy study;
  study.broken = 1;
  const paper::Results results = study.run(4);
  CHECK(results.failures() == 1);
  CHECK_THAT(study.log.str(), test::says("replicate 1 failed: no start, so no chain"));
  CHECK_THAT(paper::summary_text(results, {}), test::says("3 done, 1 failed"));
  const support::Table rows = study.read("replicates.csv");
  REQUIRE(rows.rows() == 4);
  CHECK(std::string(rows.text(0, rows.column("error"))) == "no start, so no chain");
  CHECK_FALSE(rows.optional_number(0, rows.column("count:value")));
  CHECK(study.read("summary.csv").number(0, 3) == 3);

  study.broken = 0;
  CHECK(study.run(5).failures() == 0);
  CHECK(study.calls == 6);
  const support::Table summary = study.read("summary.csv");
  CHECK(summary.number(0, summary.column("median")) == 3);
  CHECK_THAT(summary.number(0, summary.column("q5")), test::WithinAbs(1.2, 1e-12));
  CHECK_THAT(summary.number(0, summary.column("q95")), test::WithinAbs(4.8, 1e-12));
}

TEST_CASE("Results of unknown origin are not overwritten", "[study]") {
  CountingStudy study;
  support::write_file(study.folder / "summary.csv", "mine");
  CHECK_THROWS_AS(study.run(1), support::BadInput);
  CHECK(study.calls == 0);
  CHECK(support::read_file(study.folder / "summary.csv") == "mine");
}

TEST_CASE("A missing value ranks above every number", "[study]") {
  CHECK(paper::quantile_of({std::nan(""), 2, 1}, 0.5) == 2);
  CHECK(std::isnan(paper::quantile_of({std::nan(""), 2, 1}, 0.95)));
  CHECK(std::isnan(paper::quantile_of({}, 0.5)));
}
