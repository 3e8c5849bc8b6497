#pragma once

// What neighbours say to each other while one measures its links. docs/notes.md gives the bytes.

#include <optional>
#include <variant>
#include <vector>

#include "protocol/wire/body.hpp"

namespace rldp::measure {

/// Counts the trains of one measurement, from 1. A train is a run of like frames.
using TrainNumber = std::uint16_t;

inline constexpr std::size_t max_train_frames = 2048;
/// The most neighbours that take part on one interface.
inline constexpr std::size_t max_witnesses = 8;

/// One frame of a train. It is sealed under an alias, an id that is drawn for one measurement, so
/// that no node takes its loss for that of a frame which matters.
struct TestFrame {
  TrainNumber train = 0;
  std::uint16_t index = 0;
  std::uint16_t count = 0;
  /// From the start of the train until the host took this frame.
  Duration offset{};
};

/// Asks what has come of a train. Train 0 has no frames, and makes the alias known.
struct TallyQuery {
  NodeId alias{};
  TrainNumber train = 0;
  std::vector<ShortId> addressees;
};

/// What one neighbour has heard of one train.
struct TrainTally {
  std::size_t received = 0;
  /// How often a frame came straight after its predecessor, and the sum of those gaps.
  std::size_t pairs = 0;
  Duration pair_time{};
  /// How much longer the last frame was on its way than the quickest.
  Duration queue_wait{};

  /// There are pairs.
  Duration frame_time() const;
};

struct TallyAnswer {
  NodeId alias{};
  TrainNumber train = 0;
  /// Nothing from a node that takes part in another measurement.
  std::optional<TrainTally> tally;
};

struct MeasurementEnd {
  NodeId alias{};
};

using MeasureNote = std::variant<TestFrame, TallyQuery, TallyAnswer, MeasurementEnd>;

wire::Note to_note(const MeasureNote& note);
/// Nothing for a note of another kind, an unknown type or a broken one.
std::optional<MeasureNote> parse_measure_note(const wire::Note& note);

}  // namespace rldp::measure
