#pragma once

#include <functional>
#include <vector>

#include "lib/algorithms/algorithm.hpp"
#include "lib/reliable/load.hpp"
#include "lib/reliable/store.hpp"

namespace rldp::reliable {

/// Answers neighbours' wants. A row mixes one wanted packet for each asker, so it mends a
/// different loss at each of them.
class Repairs {
 public:
  /// What one row mixes.
  using Packets = ShortList<PacketId, 4>;

  Repairs(const Context& context, const Store& store, const Load& load)
      : context_(context), store_(store), load_(load) {}

  /// Takes any want that we hear: one for another addressee ends what its sender wanted of us.
  void handle(const wire::Want& want, ShortId asker, Time now);
  /// Tells the neighbours that a stream is too old for one of them, up to this packet.
  void refuse(StreamId stream, const Stamp& stamp, Time now);
  /// Someone has sent a packet, so those who hear that sender need not get it from us.
  void overhear(PacketId id, ShortId sender, Time now);

  Time deadline() const;
  /// The packets for the next repair row, which are no longer than `room`.
  Packets take(std::size_t room, Time now);
  /// A packet of this length that goes out anyway, and wanted ones to mix with it.
  Packets take_riders(PacketId carried, std::size_t length, std::size_t room,
                      const std::function<bool(ShortId)>& can_decode);
  /// Tells askers what is too old to be had. Returns the bytes taken.
  std::size_t write_refusals(wire::Body& body, std::size_t room, Time now);

 private:
  struct Ask {
    ShortId asker{};
    StreamId stream{};
    /// Held when it was asked for, the lowest last.
    std::vector<Sequence> wanted;
    Time due;
    Time heard;
  };

  /// Adds to `chosen` one packet of at most `length` bytes for each asker that none there serves.
  void serve(Packets& chosen, std::size_t length, std::size_t limit,
             const std::function<bool(const Ask&)>& eligible);

  Context context_;
  const Store& store_;
  const Load& load_;
  /// In the order they came.
  std::vector<Ask> asks_;
  std::map<StreamId, Stamp> refusals_;
  Time refusals_due_ = never;
};

}  // namespace rldp::reliable
