#pragma once

#include <deque>
#include <map>

#include "protocol/measure/measure_note.hpp"
#include "protocol/measure/measurement.hpp"

namespace rldp::measure {

/// Long enough to fill a driver's queue, and too short for a neighbour to miss our hellos.
inline constexpr Duration usual_train_time = std::chrono::seconds(1);

struct Train {
  std::size_t frame_bytes = 0;
  std::size_t frames = 0;
  /// With no gap, frames go as fast as the interface takes them.
  Duration gap{};
  /// For a broadcast: one of the interface's rates, or 0 for its fixed one.
  double rate = 0;
  /// For unicast: the neighbour's place in the list.
  std::optional<std::size_t> to;
};

/// By the neighbour's place in the list.
using Tallies = std::map<std::size_t, TrainTally>;

/// Chooses the trains of one interface, each from what came of those before it. It finds a length
/// that passes, times broadcasts and unicast with it, counts the loss at each length, and then
/// looks for the exact length at which frames stop passing.
class Plan {
 public:
  /// The first train has no frames, and shows who answers.
  explicit Plan(InterfaceMeasurement setting);

  /// Nothing once all is measured.
  const std::optional<Train>& train() const { return train_; }
  /// The places of the neighbours that are to answer for this train.
  std::vector<std::size_t> witnesses() const;
  void drop(std::size_t witness, Participation reason);
  /// Ends the train, of which so many frames were sent.
  void take(std::size_t sent, const Tallies& tallies);

  const InterfaceMeasurement& result() const { return result_; }

 private:
  enum class Stage : std::uint8_t { greeting, scouting, timing, counting, narrowing };

  /// Frames as long as `passing` reach this witness, and none as long as `failing` do.
  struct Edge {
    std::size_t witness = 0;
    std::size_t passing = 0;
    std::size_t failing = 0;
  };

  void scout(std::size_t frame_bytes);
  void take_scouting(const Tallies& tallies);
  void list_timed_trains(std::size_t frame_bytes);
  void take_timing(std::size_t sent, const Tallies& tallies);
  void overfill(Train train, std::size_t fitting);
  void end_timing(const Train& train);
  TrainTally clearest(const Tallies& tallies) const;
  void list_counted_trains();
  void take_counting(std::size_t sent, const Tallies& tallies);
  std::optional<Edge> lowest_edge() const;
  void narrow();
  Train paced_train(std::size_t frame_bytes, std::size_t most_frames) const;
  bool take_listed_train();

  InterfaceMeasurement result_;
  /// Rising, up to the MTU.
  std::vector<std::size_t> lengths_;
  Stage stage_ = Stage::greeting;
  std::optional<Train> train_ = Train{};
  /// The rest of this stage: one for each rate and witness, or for each length.
  std::deque<Train> listed_;
  /// Of the trains that have grown from the same first one: the best so far, and the last.
  Speed speed_;
  std::size_t most_pairs_ = 0;
  std::size_t last_received_ = 0;
  Edge edge_;
};

}  // namespace rldp::measure
