// Published topology and movement files. They are not part of the project: RLDP_PUBLIC_DATA names
// the folder that holds them.

#include "emulation/media/media.hpp"
#include "tests/lab/reading.hpp"

namespace rldp::lab {
namespace {

class LabPublicFiles : public testing::Test {
 protected:
  void SetUp() override {
    const char* folder = std::getenv("RLDP_PUBLIC_DATA");
    if (!folder || !std::filesystem::is_directory(folder)) {
      GTEST_SKIP() << "RLDP_PUBLIC_DATA does not name a folder of published topology files";
    }
    folder_ = folder;
  }

  Scenario load(const std::string& file) const { return load_scenario(folder_ / file).scenario; }

 private:
  std::filesystem::path folder_;
};

TEST_F(LabPublicFiles, EachHasItsNodesAndRuns) {
  const std::vector<std::pair<std::string, std::size_t>> files{
      {"ns2/scen-3-test", 3},
      {"ns2/scen-670x670-50-600-20-2", 50},
      {"ns2/core-sample1.scen", 4},
      {"bonnmotion/rwp_10.movements.gz", 10},
      {"bonnmotion/rwp_10.params", 10},
      {"bonnmotion/rwp_10.ns_movements", 10},
      {"bonnmotion/inet-bonnmotion_small.movements", 2},
      {"meshnet-lab/freifunk_mesh_cloud.json", 7},
      {"meshnet-lab/freifunk-leipzig.json", 210},
      {"netjson/ninux-roma.json", 147}};
  for (const auto& [file, nodes] : files) {
    Task task{{load(file), "reliable"}};
    task.job.scenario.duration = std::chrono::seconds(1);
    task.job.scenario.flows[0].sources = 5;
    const RunResult result = run_task(task);
    EXPECT_EQ(result.nodes, nodes) << file;
    EXPECT_GT(result.delivered(), 0.5) << file;
    EXPECT_EQ(result.wrong + result.repeated, 0) << file;
  }
}

TEST_F(LabPublicFiles, GraphsHaveTheirLinks) {
  EXPECT_EQ(std::get<Graph>(load("meshnet-lab/freifunk-leipzig.json").layout).links.size(),
            2 * 413);
  EXPECT_EQ(std::get<Graph>(load("netjson/ninux-roma.json").layout).links.size(), 2 * 191);
}

TEST_F(LabPublicFiles, BothFormsOfOneBonnMotionRunGiveTheSameMotion) {
  const Trace native = std::get<Trace>(load("bonnmotion/rwp_10.movements.gz").layout);
  const Trace exported = std::get<Trace>(load("bonnmotion/rwp_10.ns_movements").layout);
  ASSERT_EQ(native.names, exported.names);
  for (NodeIndex node = 0; node < native.tracks.size(); ++node) {
    for (int second = 0; second <= 610; ++second) {
      const Point at = native.tracks[node].at(second);
      // The export adds a border of 10 m.
      ASSERT_THAT(exported.tracks[node].at(second), IsAt(at.x + 10, at.y + 10));
      ASSERT_TRUE(exported.tracks[node].present(second));
    }
  }
}

}  // namespace
}  // namespace rldp::lab
