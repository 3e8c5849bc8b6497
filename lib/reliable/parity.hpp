#pragma once

#include <deque>

#include "lib/reliable/relays.hpp"

namespace rldp::reliable {

/// What one row mixes.
using Mixture = ShortList<PacketId, 8>;

/// Mixing in a packet of up to this length costs less than a row of its own.
constexpr std::size_t with_padding(std::size_t length) {
  return length + length / 4 + 64;
}

/// Mends losses before anyone asks. A node owes parity for the neighbours that its rows are
/// expected to miss, and pays in frames that go out anyway, with a mixture of the recent packets of
/// all sources that its neighbours are likeliest to lack. On clean links it owes nothing.
class Parity {
 public:
  Parity(const Store& store, Relays& relays, const Tempo& tempo)
      : store_(store), relays_(relays), tempo_(tempo) {}

  void add_packet(PacketId id, Time now);
  void owe(double misses, const Urgency& urgency);
  /// The packets for a row of at most `room` bytes, if one is owed, leaving out those in `body`.
  Mixture take(const wire::Body& body, std::size_t room, Time now);
  /// Names the packets that are in doubt, so that whoever lacks one need not wait for a hello to
  /// learn of it. Returns the bytes taken.
  std::size_t advertise(wire::Body& body, std::size_t room, Time now);

 private:
  struct Recent {
    PacketId id;
    Time arrived;
    unsigned adverts = 0;
    /// The neighbours that are expected to lack it.
    double lacking = 0;
  };

  /// Keeps in the window only what some neighbour may still lack.
  void review(Time now);

  const Store& store_;
  Relays& relays_;
  const Tempo& tempo_;
  /// The sliding window.
  std::deque<Recent> recent_;
  Time reviewed_at_ = long_ago;
  double debt_ = 0;
};

}  // namespace rldp::reliable
