#pragma once

#include <functional>
#include <vector>

#include "lib/reliable/parity.hpp"
#include "lib/reliable/replies.hpp"

namespace rldp::reliable {

/// The class of repairs for the weak and the returning, who get the air that is left over.
inline constexpr wire::TrafficClass leftover_class = wire::traffic_class_count;

/// Answers neighbours' NACKs. A row mixes one wanted packet for each asker, so it mends a
/// different loss at each of them.
class Repairs {
 public:
  Repairs(const Context& context, Store& store, Replies& replies, const Tempo& tempo)
      : context_(context), store_(store), replies_(replies), tempo_(tempo) {}

  /// Takes any NACK that we hear: one for another addressee ends what its sender wanted of us.
  void handle(const wire::Nack& nack, ShortId asker, Time now);
  /// Someone has sent a packet, so those who hear that sender need not get it from us.
  void overhear(PacketId id, ShortId sender, Time now);

  bool empty() const { return demands_.empty(); }
  Time deadline() const;
  Time deadline(wire::TrafficClass traffic_class) const;
  /// The packets for the next repair row of a class, due or not, which are no longer than `room`.
  Mixture take(wire::TrafficClass traffic_class, std::size_t room, Time now);
  /// A packet of this length that goes out anyway, and wanted ones to mix with it.
  Mixture take_riders(PacketId carried, std::size_t length, std::size_t room, Time now,
                      const std::function<bool(ShortId)>& can_decode);

 private:
  /// What one NACK asks of us.
  struct Demand {
    ShortId asker{};
    StreamId stream{};
    /// Held when it was asked for, the first to be sent last.
    std::vector<Sequence> wanted;
    wire::TrafficClass traffic_class = leftover_class;
    Time due = never;
    Time heard;
  };

  /// Fills in what we can give, and has the rest replied to. Returns the most urgent of them.
  Urgency collect(const wire::Nack& nack, const Store::Window& window, Demand& demand, Time now);
  bool is_behind(const Demand& demand, Time now) const;
  /// Adds to `chosen` one packet of at most `length` bytes for each asker that none there serves.
  void serve(Mixture& chosen, std::size_t length, std::size_t limit, Time now,
             const std::function<bool(const Demand&)>& eligible);

  Context context_;
  Store& store_;
  Replies& replies_;
  const Tempo& tempo_;
  /// In the order they came.
  std::vector<Demand> demands_;
};

}  // namespace rldp::reliable
