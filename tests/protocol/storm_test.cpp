#include "tests/protocol/storm.hpp"

namespace rldp::test {
namespace {

TEST(Storms, NothingIsWrongLateOrLostInSilenceAndAllArrivesOnceCalm) {
  for (auto [seed, end] = storm_seeds(); seed < end && !HasFailure(); ++seed) {
    Storm storm("reliable", seed);
    storm.rage();
    storm.expect_recovery();
  }
}

TEST(Storms, NothingIsWrongOrRepeatedInTheModesWithoutRepair) {
  for (auto [seed, end] = storm_seeds(); seed < end && !HasFailure(); ++seed) {
    Storm(mode_names.at(1 + seed % 3), seed).rage();
  }
}

}  // namespace
}  // namespace rldp::test
