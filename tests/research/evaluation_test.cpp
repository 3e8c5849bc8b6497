#include <gmock/gmock.h>

#include <cmath>
#include <set>

#include "emulation/media/sweep/run_folder.hpp"
#include "emulation/research/paper/claims.hpp"
#include "emulation/research/paper/paper_command.hpp"
#include "emulation/system/files.hpp"

namespace rldp::lab {
namespace {

using testing::HasSubstr;
using testing::Not;

/// Made-up results, in which `paper` sends 30% fewer frames than any other and delivers less.
Record made_up_record(const Task& task) {
  const bool is_paper = task.job.algorithm == "paper";
  RunResult result{{.messages = 10, .pairs = 1000}, node_count(task.job.scenario.layout)};
  result.pairs_delivered = is_paper ? 980 : 1000;
  result.counters.frames_sent = (is_paper ? 70 : 100) * task.job.seed;
  result.curve.assign(curve_points, result.pairs_delivered);
  result.node_pairs.resize(result.nodes);
  result.node_delivered.resize(result.nodes);
  return {task, result};
}

TEST(Evaluation, TheFullScaleIsThePapersAndAnyOtherSaysSo) {
  const Evaluation full({.full = true, .medium = "sim"});
  std::set<std::uint64_t> seeds;
  for (const Task& task : full.tasks()) {
    ASSERT_EQ(task.job.scenario.duration, std::chrono::seconds(900));
    seeds.insert(task.job.seed);
  }
  EXPECT_EQ(seeds.size(), 20U);
  EXPECT_EQ(full.series("dense-nodes").points.size(), 5U);
  EXPECT_THAT(full.scale_text(), Not(HasSubstr("scaled down")));
  EXPECT_THAT(Evaluation({}).scale_text(), HasSubstr("scaled down"));
  EXPECT_THAT(Evaluation({.full = true, .runs = 3}).scale_text(), HasSubstr("scaled down"));
}

TEST(Evaluation, AnExtraAlgorithmRunsOnceAtEveryPoint) {
  const Evaluation evaluation({.extra_algorithms = {"pdp", "paper"}});
  for (const lab::Setup& setup : evaluation.setups()) {
    EXPECT_THAT(setup.algorithms, testing::Contains("pdp").Times(1)) << setup.scenario.name;
    EXPECT_THAT(setup.algorithms, testing::Contains("paper").Times(1)) << setup.scenario.name;
  }
}

TEST(Claims, AVerdictNeedsTheWholeInterval) {
  EXPECT_EQ(judge({20, 2}, 17, 38), Verdict::holds);
  EXPECT_EQ(judge({18, 2}, 17, 38), Verdict::open);
  EXPECT_EQ(judge({14, 2}, 17, 38), Verdict::fails);
  EXPECT_EQ(judge({41, 2}, 17, 38), Verdict::fails);
  EXPECT_EQ(judge({20, std::nan("")}, 17, 38), Verdict::open);
}

TEST(Claims, AreJudgedSeedBySeedFromAResumedFolder) {
  const PaperOptions options{{.runs = 2, .medium = "sim"},
                             testing::TempDir() + "rldp-paper-" + std::to_string(getpid())};
  prepare_folder(options.folder);
  for (const Task& task : Evaluation(options.scale).tasks()) {
    save_record(options.folder, made_up_record(task));
  }
  EXPECT_EQ(paper_command(options), 0);
  const auto file = [&](const char* name) { return read_bytes(options.folder / name); };
  EXPECT_THAT(file("claim-frames-dense.csv"),
              HasSubstr("dense-140-nodes,rlnc-g,holds,30.00 ±0.00"));
  EXPECT_THAT(file("claim-frames-codeb.csv"), HasSubstr("sparse,codeb,does not hold,30.00"));
  EXPECT_THAT(file("claim-delivery.csv"), HasSubstr("sparse-fast,rlnc-d,does not hold"));
  EXPECT_THAT(file("claim-delivery.csv"), HasSubstr("sparse-fast,rlnc-g,holds"));
  EXPECT_THAT(file("claim-lossless.csv"), HasSubstr("lossless,paper,does not hold,2.00"));
  EXPECT_THAT(file("claim-lossless.csv"), HasSubstr("lossless,pdp,holds,0.00"));
  EXPECT_THAT(file("frames-sources.svg"), HasSubstr("rlnc-d"));
  EXPECT_THAT(file("paper.html"), Not(HasSubstr("could not be drawn")));
  std::filesystem::remove_all(options.folder);
}

}  // namespace
}  // namespace rldp::lab
