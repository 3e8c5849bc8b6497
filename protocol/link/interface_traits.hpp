#pragma once

#include <optional>
#include <vector>

#include "protocol/base/bytes.hpp"
#include "protocol/base/message_options.hpp"
#include "protocol/link/airtime.hpp"
#include "protocol/link/port.hpp"

namespace rldp {

/// What a host knows of one of its interfaces. Rates are in bits a second.
struct InterfaceTraits {
  /// The rate at which broadcasts leave, unless a frame names another. 0 if unknown.
  double rate = 0;
  /// Whether it is 802.11: neighbours share its air, and each frame has a fixed cost.
  bool is_radio = false;
  /// The broadcast rates that the engine may choose among, rising. Empty if the rate is fixed.
  std::vector<double> rates;
  /// Whether a frame can go to one station, with acknowledgements.
  bool has_unicast = false;
  /// Whether frames may queue where the host cannot see them, so that having room says nothing.
  bool hides_queue = false;
  Contention contention = Contention::long_slots;

  friend bool operator==(const InterfaceTraits&, const InterfaceTraits&) = default;
};

/// A frame for a host to send.
struct Frame {
  ByteView bytes;
  /// For the radio's access categories.
  Priority priority = Priority::normal;
  /// A station's address. Otherwise it is a broadcast.
  std::optional<LinkAddress> to;
  /// For a broadcast: one of the interface's `rates`, or 0 for its fixed one.
  double rate = 0;
  /// A host that has held the frame until then drops it, as the ages in it would be false.
  Time expires = never;
};

}  // namespace rldp
