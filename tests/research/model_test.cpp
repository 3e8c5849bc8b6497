#include <gtest/gtest.h>

#include <numeric>

#include "emulation/research/model/distances.hpp"
#include "emulation/research/model/monte_carlo.hpp"

namespace rldp::lab {
namespace {

double sum_of(const Distribution& chances) {
  return std::accumulate(chances.begin(), chances.end(), 0.0);
}

TEST(Model, CopiesAreBinomialButForExtinction) {
  const ModelCase model{.neighbors = 2, .forwarding = 1, .loss = 0.5, .extinction = 0.2};
  EXPECT_NEAR(total_variation(copies(model), {0.4, 0.4, 0.2}), 0, 1e-12);
  EXPECT_NEAR(sum_of(copies_as_printed(model)), 0.8, 1e-12);
  EXPECT_NEAR(xor_delivery(model), 0.6, 1e-12);
}

TEST(Model, DistributionsSumToOneAlsoAtTheExtremes) {
  for (const double chance : {0.0, 0.3, 1.0}) {
    const ModelCase model{.neighbors = 200, .forwarding = chance, .loss = 0, .extinction = chance};
    EXPECT_NEAR(sum_of(copies(model)), 1, 1e-9);
    EXPECT_NEAR(sum_of(rank_after(model, 30)), 1, 1e-9);
  }
}

TEST(Model, WithOneNeighbourTheFirstLossEndsTheGeneration) {
  const ModelCase model{1, 1, 0.5, 0, 2};
  // Both arrive a quarter of the time, and the first alone another quarter.
  EXPECT_NEAR(rlnc_delivery(model), 0.25 + 0.25 / 2, 1e-12);
  EXPECT_NEAR(rlnc_delivery_as_printed(model), 0.25 + 0.5 * 0.75 / 2, 1e-12);
  EXPECT_LT(rlnc_delivery(model), xor_delivery(model));
}

TEST(Model, MonteCarloBearsOutTheChainAndNotThePrintedProduct) {
  const ModelCase model{.neighbors = 2};
  Random random(seed_from(1));
  const SampledCase sampled = sample_case(model, 4000, random);
  EXPECT_LT(total_variation(sampled.copies, copies(model)), 0.01);
  EXPECT_LT(total_variation(sampled.final_rank, rank_after(model, model.generation)), 0.05);
  EXPECT_TRUE(agrees(sampled.xor_delivery, xor_delivery(model), sampled.trials));
  EXPECT_TRUE(agrees(sampled.rlnc_delivery, rlnc_delivery(model), sampled.trials));
  EXPECT_FALSE(agrees(sampled.rlnc_delivery, rlnc_delivery_as_printed(model), sampled.trials));
}

TEST(Model, TheFormulaIsNearWhatRandomGraphsGive) {
  const auto cells = distance_table(3000, 1);
  ASSERT_EQ(cells.size(), 132U);
  std::size_t well_sampled = 0;
  for (const DistanceCell& cell : cells) {
    if (cell.samples < 2000) continue;
    ++well_sampled;
    EXPECT_LT(cell.distance, 0.09) << cell.side << " " << cell.neighbors << " " << cell.hops;
  }
  EXPECT_GT(well_sampled, 20U);
}

}  // namespace
}  // namespace rldp::lab
