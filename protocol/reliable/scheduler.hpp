#pragma once

#include "protocol/reliable/beliefs.hpp"
#include "protocol/reliable/source_limits.hpp"

namespace rldp::reliable {

/// Sends a row when its gain is worth its airtime at the present price. Relaying, resending, parity
/// and repair are all this one decision.
class Scheduler {
 public:
  struct Parts {
    const PacketStore& store;
    Beliefs& beliefs;
    SendQueue& queue;
    const Price& price;
    SourceLimits& limits;
  };

  /// A frame that is being filled.
  struct Draft {
    wire::Body& body;
    std::size_t room = 0;
    Time now;

    bool goes() const {
      return !body.rows.empty() || !body.nacks.empty() || !body.adverts.empty() || body.hello ||
             wire::has_way_items(body);
    }
  };

  Scheduler(const Context& context, const Parts& parts) : context_(context), parts_(parts) {}

  /// Looks at the packets whose time has come, and makes those ready that are worth a frame.
  void review(Time now);
  /// Adds the packets that are ready, while they fit.
  void add_ready(Draft& draft);
  /// To a frame that goes anyway, adds those that are worth their own bytes.
  void add_riders(Draft& draft);

  void count_own(PacketId id);
  /// Our own packets of a class that have yet to go out, and their bytes.
  std::size_t own_count(wire::TrafficClass traffic_class) const {
    return own_.at(traffic_class).first;
  }
  std::size_t own_bytes(wire::TrafficClass traffic_class) const {
    return own_.at(traffic_class).second;
  }

 private:
  /// A packet's prospects at one moment.
  struct Offer {
    Chances lacks;
    Gain gain;
    /// The gain that a frame of its own needs.
    double needed = 0;
    /// Whether the packet itself should go, rather than a mention of it.
    bool is_whole = false;
  };

  /// Nothing, and the packet is closed, if it is of no more use.
  std::optional<Offer> weigh(PacketId id, OpenPacket& packet, Time now);
  double price_for(const OpenPacket& packet) const;
  double needed_gain(const OpenPacket& packet, Time now) const;
  bool is_worth_a_frame(const OpenPacket& packet, const Offer& offer, Time now) const;
  Time frame_allowed_at(const OpenPacket& packet) const;
  void put_off(PacketId id, OpenPacket& packet, const Offer& offer, Time now);
  wire::TrafficClass class_of(const OpenPacket& packet, const Offer& offer) const;
  void close(PacketId id, const OpenPacket& packet);
  void uncount_own(const OpenPacket& packet);

  /// Returns whether it fitted.
  bool add(PacketId id, OpenPacket& packet, const Offer& offer, Draft& draft);
  /// The packets to code with this one, so that one row mends different losses.
  ShortList<PacketId, 8> mix_with(PacketId lead, const OpenPacket& packet, const Offer& offer,
                                  const Draft& draft, double& gain);
  void add_row(std::span<const PacketId> members, const Offer& offer, Draft& draft);

  Context context_;
  Parts parts_;
  /// The rows that have begun to wait for company since the last frame.
  std::size_t gathered_bytes_ = 0;
  std::array<std::pair<std::size_t, std::size_t>, wire::traffic_class_count> own_{};
};

}  // namespace rldp::reliable
