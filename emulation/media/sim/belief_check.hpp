#pragma once

#include <array>

#include "emulation/media/trial/run_result.hpp"

namespace rldp::lab {

/// The beliefs whose chance lay in one range, and how many of them were true.
struct BeliefBand {
  double below = 0;
  std::uint64_t beliefs = 0;
  double sum_of_chances = 0;
  /// The neighbour lacked the packet; and it did not know of it either, so would not ask.
  std::uint64_t lacked = 0;
  std::uint64_t lacked_unaware = 0;
};

struct BeliefCheck {
  std::array<BeliefBand, 7> bands{{{0.003}, {0.01}, {0.03}, {0.1}, {0.3}, {0.6}, {2}}};

  /// Runs a job with `reliable` on the simulator. Whenever a node is about to decide what to send,
  /// its beliefs about its neighbours are counted beside what those really hold.
  void add_run(const Job& job);
};

}  // namespace rldp::lab
