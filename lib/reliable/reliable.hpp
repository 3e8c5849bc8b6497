#pragma once

#include <array>

#include "lib/reliable/digest.hpp"
#include "lib/reliable/errands.hpp"
#include "lib/reliable/pace.hpp"
#include "lib/reliable/receiver.hpp"
#include "lib/reliable/repairs.hpp"

namespace rldp::reliable {

/// The default mode. A packet first crosses the network uncoded, through few relays, so that one
/// loss never holds up another packet. Whoever missed it then asks, and is answered in coded rows
/// that mend different losses at different neighbours.
class Reliable : public Algorithm {
 public:
  explicit Reliable(const Context& context);

  wire::Mode mode() const override { return wire::Mode::reliable; }
  Time ready_at(Lane lane) const override;
  void originate(OwnPacket packet, Time now) override;
  void handle(const wire::Body& body, ShortId from, Time now) override;
  Time deadline() const override;
  bool poll(wire::Body& body, std::size_t room, Time now) override;
  void extend_hello(wire::Body& body, std::size_t room, Time now) override;
  void expire(Time now) override;
  wire::NodeList own_relays(Time now) const override;
  std::vector<GenerationReport> generations() const override;

 private:
  /// Each adds rows while they are due and fit, and takes their size from `room`.
  void add_relayed(Lane lane, wire::Body& body, std::size_t& room, Time now);
  void add_repairs(wire::Body& body, std::size_t& room, Time now);
  void add_row(wire::Row&& row, std::span<const PacketId> packets, wire::Body& body,
               std::size_t& room, Time now);
  /// What rides on any frame: strain, wants and refusals. Returns the room that is left.
  std::size_t add_riders(wire::Body& body, std::size_t room, Time now);
  void adjust_paces(Time now);

  Context context_;
  Load load_;
  Store store_;
  Equations equations_;
  Relays relays_;
  Requests requests_;
  Repairs repairs_;
  Errands errands_;
  Receiver receiver_;
  Digest digest_;
  Strain strain_;
  /// Whether the last frame began with a repair.
  bool sent_repair_ = false;
  Time quiet_until_ = long_ago;
  /// One for each lane, so that a large message does not use up the small ones' share.
  std::array<Pace, 2> paces_;
};

}  // namespace rldp::reliable
