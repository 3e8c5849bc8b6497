#pragma once

// What a measurement has found. Rates are in bits a second.

#include <optional>
#include <string>
#include <vector>

#include "protocol/base/ids.hpp"
#include "protocol/link/interface_traits.hpp"

namespace rldp::measure {

struct FrameCount {
  std::size_t sent = 0;
  std::size_t received = 0;

  /// Some were sent.
  double loss() const { return 1 - static_cast<double>(received) / static_cast<double>(sent); }
};

/// How fast frames arrived that were sent as fast as the interface took them.
struct Speed {
  /// The broadcast rate that was asked for with each frame, or 0 for none.
  double asked_rate = 0;
  std::size_t frame_bytes = 0;
  FrameCount frames;
  /// From one arrival to the next. Nothing if too few came.
  std::optional<Duration> frame_time;
  /// How long the last frame waited behind the others.
  Duration queue_wait{};
  /// A longer train brought no more frames, so a queue on the way drops what it cannot hold.
  bool overflows = false;
};

struct LengthLoss {
  std::size_t frame_bytes = 0;
  FrameCount frames;
};

enum class Participation : std::uint8_t {
  measured,
  /// It runs version 0.1 or 0.2.
  too_old,
  /// It takes part in another measurement.
  busy,
  /// It did not answer, or stopped.
  silent,
  /// Enough neighbours with better links took part.
  passed_over,
};

struct NeighborMeasurement {
  NodeId node{};
  std::string name;
  LinkAddress address{};
  Participation participation = Participation::measured;
  /// Of broadcasts at the rate in use, the shortest first.
  std::vector<LengthLoss> losses;
  std::optional<Speed> unicast;
};

struct InterfaceMeasurement {
  InterfaceIndex interface = 0;
  InterfaceTraits traits;
  /// The longest frame that this node and its neighbours allow.
  std::size_t mtu = 0;
  /// Of the traits' `rates`, the one that was in use. 0 if there is no choice.
  double chosen_rate = 0;
  /// The share of the air that other traffic took just before.
  double air_busy = 0;
  std::vector<NeighborMeasurement> neighbors;
  /// One for each rate that was asked for, the slowest first.
  std::vector<Speed> broadcasts;
  /// No longer frame reaches one of the neighbours.
  std::optional<std::size_t> frame_limit;
};

struct Measurement {
  std::vector<InterfaceMeasurement> interfaces;
  Duration taken{};
  /// False if time ran out.
  bool is_complete = true;
};

enum class StartStatus : std::uint8_t { started, already_measuring, neighbor_is_measuring };

}  // namespace rldp::measure
