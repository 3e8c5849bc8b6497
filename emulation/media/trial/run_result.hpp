#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "emulation/scenario/scenario.hpp"
#include "lib/base/stats.hpp"

namespace rldp::lab {

/// All that a medium needs for one run.
struct Job {
  Scenario scenario;
  std::string algorithm;
  std::uint64_t seed = 1;
};

/// Delivery against delay is kept at ten points a decade, from 100 microseconds to 100 seconds.
inline constexpr std::size_t curve_points = 61;
double curve_seconds(std::size_t point);

/// What one run measured. A pair is a message that was sent, and another node that had a path from
/// its source at that time.
struct RunResult {
  std::uint64_t nodes = 0;
  /// From the end of the warm-up to the end of the run.
  double seconds = 0;
  std::uint64_t messages = 0;
  /// Messages that were never sent, because flow control held their source back.
  std::uint64_t refused = 0;
  std::uint64_t pairs = 0;
  /// The pairs that the refused messages would have made.
  std::uint64_t pairs_refused = 0;
  std::uint64_t pairs_delivered = 0;
  std::uint64_t pairs_within_2s = 0;
  /// Deliveries of bytes that were never sent, and second deliveries in one life of a node.
  std::uint64_t wrong = 0;
  std::uint64_t repeated = 0;
  /// Seconds, among the pairs that were delivered.
  double delay_p50 = 0;
  double delay_p90 = 0;
  double delay_p99 = 0;
  /// The pairs delivered within each of curve_seconds().
  std::vector<std::uint64_t> curve;
  std::vector<std::uint64_t> node_pairs;
  std::vector<std::uint64_t> node_delivered;
  /// Where messages carry texts: what the last node delivered for each, or nothing.
  std::vector<std::string> texts_at_last_node;
  /// Summed over all nodes, from the end of the warm-up.
  Stats counters;
  /// Frames other than periodic hellos, before the first measured message.
  std::uint64_t warm_up_frames = 0;
  /// What drew the loss: "simulator", "netem", "nftables" and so on.
  std::string loss_by;
  /// Stands for the programs that made this result: see build_of().
  std::string build;
  /// The daemons' vector kernel, where they were real.
  std::string kernel;
  /// On hosts: the most, in seconds, by which a measured offset between clocks can be wrong.
  double clock_error = 0;
  /// Whatever makes these figures doubtful, each a sentence.
  std::vector<std::string> warnings;

  /// Not a number if there was no pair, or no message.
  double delivered() const;
  double frames_per_message() const;
};

/// Not a number if the whole is 0.
double ratio(std::uint64_t part, std::uint64_t whole);

void add_counters(Stats& sum, const Stats& more);
Stats counters_since(const Stats& before, const Stats& after);

}  // namespace rldp::lab
