#pragma once

#include <array>

#include "lib/reliable/nacks.hpp"
#include "lib/reliable/repairs.hpp"

namespace rldp::reliable {

/// The one scheduler: it decides what goes into the next frame. The most urgent class goes first,
/// but whatever has waited long gets a turn now and then, so that nothing starves.
class Composer {
 public:
  struct Parts {
    const Store& store;
    Relays& relays;
    Parity& parity;
    Nacks& nacks;
    Repairs& repairs;
    Replies& replies;
    Congestion& congestion;
  };

  Composer(const Context& context, const Parts& parts) : context_(context), parts_(parts) {}

  Time deadline() const;
  /// Returns whether there is a frame to send.
  bool compose(wire::Body& body, std::size_t room, Time now);
  /// Adds what rides on any frame: congestion, NACKs and replies. Returns the room that is left.
  std::size_t add_control(wire::Body& body, std::size_t room, Time now);

 private:
  /// One class's waves, or its repairs.
  struct Queue {
    wire::TrafficClass traffic_class = 0;
    bool is_repair = false;
    /// While it is overdue, it gets a turn after this many frames.
    unsigned patience = 0;
  };

  struct Draft {
    wire::Body& body;
    std::size_t room = 0;
    Time now;

    bool goes() const { return !body.rows.empty() || !body.nacks.empty(); }
  };

  /// Pieces are mended before more are sent, as they are of no use until all have come.
  static constexpr std::array<Queue, 13> queues{{{0, false, 0},
                                                 {0, true, 1},
                                                 {1, true, 3},
                                                 {1, false, 3},
                                                 {2, false, 3},
                                                 {2, true, 1},
                                                 {3, true, 3},
                                                 {3, false, 3},
                                                 {4, false, 7},
                                                 {4, true, 7},
                                                 {5, true, 7},
                                                 {5, false, 7},
                                                 {leftover_class, true, 24}}};

  Time deadline_of(const Queue& queue) const;
  /// Each adds rows while they are due and fit.
  void add_from(std::size_t queue, Draft& draft);
  void add_relayed(wire::TrafficClass traffic_class, Draft& draft);
  void add_repairs(wire::TrafficClass traffic_class, Draft& draft);
  void add_parity(Draft& draft);
  void add_row(wire::Row&& row, std::span<const PacketId> packets, Draft& draft);

  Context context_;
  Parts parts_;
  /// For each queue, the frames that have gone out since it was due and got nothing.
  std::array<unsigned, queues.size()> passed_over_{};
};

}  // namespace rldp::reliable
