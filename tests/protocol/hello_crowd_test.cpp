#include "tests/protocol/hello_counts.hpp"

namespace rldp::test {
namespace {

TEST(Crowd, ARoomOfAHundredTakesLittleAir) {
  Mesh mesh;
  mesh.add_cluster(100);
  mesh.run_for(10s);
  const Stats before = mesh.total_stats();
  mesh.post_many(0, 6, 10s, 256);
  const Stats after = mesh.total_stats();
  const auto bytes =
      after.hello_bytes_sent + after.bytes_sent - before.hello_bytes_sent - before.bytes_sent;
  RecordProperty("bits_a_second", static_cast<int>(bytes * 8 / 60));
  EXPECT_LT(bytes * 8 / 60, 70'000);
  EXPECT_TRUE(mesh.all_arrived());
  for (NodeIndex node = 0; node < 100; ++node) EXPECT_EQ(two_way_count(mesh, node), 99);
}

TEST(Crowd, TwoHundredAndFiftyNodesInARoomAllHearEachOther) {
  Mesh mesh;
  mesh.add_cluster(250);
  mesh.run_for(10s);
  for (NodeIndex node = 0; node < 250; ++node) EXPECT_EQ(two_way_count(mesh, node), 249);
  mesh.post(0);
  EXPECT_TRUE(mesh.all_arrive_within(50ms));
}

}  // namespace
}  // namespace rldp::test
