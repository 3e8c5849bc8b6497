#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "emulation/media/trial/story.hpp"
#include "emulation/scenario/scenario.hpp"
#include "protocol/base/stats.hpp"

namespace rldp::lab {

/// All that a medium needs for one run.
struct Job {
  Scenario scenario;
  std::string algorithm;
  std::uint64_t seed = 1;
  /// The number of a message whose story is wanted. run_task() also takes a flow's name or
  /// "worst", for the message that fared worst.
  std::string follow;
};

/// Delivery against delay is kept at ten points a decade, from 100 microseconds to 100 seconds.
inline constexpr std::size_t curve_points = 61;
double curve_seconds(std::size_t point);

/// The measured traffic is cut into this many equal spans for the time line.
inline constexpr std::size_t time_line_points = 100;

/// What became of some messages. A pair is a message that was sent, and another node that it was
/// meant for. Unless the message is durable, that node had a path from its source at that time.
struct Tally {
  std::uint64_t messages = 0;
  /// Messages that were never sent, because flow control held their source back, or held
  /// them until they expired.
  std::uint64_t refused = 0;
  std::uint64_t pairs = 0;
  /// The pairs that the refused messages would have made.
  std::uint64_t pairs_refused = 0;
  /// Offered messages times the nodes that they were not meant for.
  std::uint64_t pairs_not_meant = 0;
  /// The pairs for which a receipt was asked, and those whose receipt reached the source.
  std::uint64_t receipts_asked = 0;
  std::uint64_t receipts = 0;
  std::uint64_t pairs_delivered = 0;
  std::uint64_t pairs_within_2s = 0;
  /// Seconds from when a message was offered, among the pairs that were delivered.
  double delay_p50 = 0;
  double delay_p90 = 0;
  double delay_p99 = 0;
  double delay_max = 0;
  /// The pairs that arrived within each of curve_seconds(), be it after the deadline.
  std::vector<std::uint64_t> curve;

  /// Counts refused messages as lost. Not a number if nothing was offered to any node.
  double delivered_of_offered() const;
};

struct FlowResult : Tally {
  /// For the messages offered in each span: the longest delay in seconds, below 0 if none arrived,
  /// and the pairs that were offered and those that were not delivered.
  std::vector<double> slowest;
  std::vector<std::uint64_t> offered;
  std::vector<std::uint64_t> missed;
  /// The message that most nodes missed or, of equals, the slowest.
  std::uint64_t worst_message = 0;
};

/// What one run measured, over all flows and for each.
struct RunResult : Tally {
  std::uint64_t nodes = 0;
  /// From the end of the warm-up to the end of the run.
  double seconds = 0;
  /// Deliveries of bytes that were never sent or were addressed to others, and false receipts.
  std::uint64_t wrong = 0;
  /// Second deliveries in one life of a node.
  std::uint64_t repeated = 0;
  std::vector<FlowResult> flows;
  /// The seconds of all transmissions after the warm-up, and the share of the traffic's time in
  /// which the busiest node's channel was busy.
  double airtime = std::nan("");
  double air_busy = std::nan("");
  std::optional<Story> story;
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
  /// Of all pairs of an offered message and another node that it was meant for, the share that had
  /// no path.
  double left_out(const Tally& tally) const;
  /// Whether so much of some flow was left out that its delivery would mislead by itself.
  bool leaves_out_much() const;
};

/// Not a number if the whole is 0.
double ratio(std::uint64_t part, std::uint64_t whole);

void add_counters(Stats& sum, const Stats& more);
Stats sum_of(const std::vector<Stats>& each);
Stats counters_since(const Stats& before, const Stats& after);

}  // namespace rldp::lab
