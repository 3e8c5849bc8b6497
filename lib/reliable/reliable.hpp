#pragma once

#include <array>

#include "lib/reliable/advertiser.hpp"
#include "lib/reliable/composer.hpp"
#include "lib/reliable/pace.hpp"
#include "lib/reliable/receiver.hpp"

namespace rldp::reliable {

/// The default mode. A packet first crosses the network uncoded, through few relays, so that one
/// loss never holds up another packet. Losses are mended by resends, by parity and on NACKs, in
/// coded rows that mend different losses at different neighbours.
class Reliable : public Algorithm {
 public:
  explicit Reliable(const Context& context);

  wire::Mode mode() const override { return wire::Mode::reliable; }
  Time ready_at(Lane lane, Priority priority) const override;
  void originate(OwnPacket packet, Time now) override;
  std::size_t own_waiting(Lane lane) const override;
  void handle(const wire::Body& body, ShortId from, Time now) override;
  Time deadline() const override { return composer_.deadline(); }
  bool poll(wire::Body& body, std::size_t room, Time now) override;
  void extend_hello(wire::Body& body, std::size_t room, Time now) override;
  void expire(Time now) override;
  wire::NodeList own_relays(Time now) const override;
  std::vector<GenerationReport> generations() const override;

 private:
  void adjust_paces(Time now);

  Context context_;
  Congestion congestion_;
  Tempo tempo_;
  Store store_;
  Equations equations_;
  Relays relays_;
  Parity parity_;
  Nacks nacks_;
  Replies replies_;
  Repairs repairs_;
  Receiver receiver_;
  Advertiser advertiser_;
  Composer composer_;
  /// One for each class, so that a large message does not use up the small ones' share.
  std::array<Pace, wire::traffic_class_count> paces_;
};

}  // namespace rldp::reliable
