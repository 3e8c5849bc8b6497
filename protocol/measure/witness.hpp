#pragma once

#include "protocol/measure/measure_note.hpp"

namespace rldp::measure {

/// This node's part in a neighbour's measurement: it counts and times the frames of one train, and
/// answers when it is asked. It serves one neighbour at a time, and owes at most two answers.
class Witness {
 public:
  explicit Witness(ShortId self) : self_(self) {}

  void handle(const TestFrame& frame, NodeId sender, Time arrived);
  /// Both are from a proven neighbour.
  void handle(const TallyQuery& query, ShortId from, bool is_measuring, Time now);
  void handle(const MeasurementEnd& end, ShortId from);

  bool is_serving(Time now) const;
  Time deadline() const;
  std::optional<TallyAnswer> poll(Time now);

 private:
  void begin_train(TrainNumber train);

  ShortId self_;
  ShortId asker_{};
  NodeId alias_{};
  Time asked_at_ = long_ago;
  bool owes_tally_ = false;
  std::optional<TallyAnswer> refusal_;

  TrainNumber train_ = 0;
  TrainTally tally_;
  std::uint16_t last_index_ = 0;
  Time last_arrival_ = long_ago;
  /// When the train began by our clock, going by its quickest frame.
  Time train_start_ = never;
};

}  // namespace rldp::measure
