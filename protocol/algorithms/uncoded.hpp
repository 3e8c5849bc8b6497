#pragma once

#include "protocol/algorithms/relay_queue.hpp"

namespace rldp {

/// The packet that a native row holds. A row that holds anything else is counted.
std::optional<wire::Packet> native_packet(const wire::Row& row, Stats& stats);

/// Sends each packet as it is, and decides whether to repeat it when it first arrives.
class Uncoded : public Algorithm {
 public:
  explicit Uncoded(const Context& context) : context_(context), queue_(context.stats) {}

  Time ready_at(Lane lane, Priority /*priority*/) const override { return queue_.ready_at(lane); }
  void originate(OwnPacket packet, Time now) override;
  std::size_t own_waiting(Lane lane) const override { return queue_.own_waiting(lane); }
  void handle(const wire::Body& body, ShortId from, Time now) override;
  Time deadline() const override { return queue_.deadline(); }
  bool poll(wire::Body& body, std::size_t room, Time now) override;
  wire::NodeList own_relays(Time now) const override { return name(std::nullopt, now); }

 protected:
  const Context& context() const { return context_; }

 private:
  /// How many nodes repeat this row, as far as we can tell, if we are one of them; else 0.
  virtual std::size_t competitors(const wire::Row& row, Time now) = 0;
  virtual wire::NodeList name(std::optional<ShortId> /*upstream*/, Time /*now*/) const {
    return {};
  }

  struct Duty {
    PacketId id;
    Bytes packet;
    std::optional<ShortId> upstream;
    Time born;
    wire::Options options;
  };

  Context context_;
  RelayQueue<Duty> queue_;
};

/// Every node repeats everything.
class Flood : public Uncoded {
 public:
  using Uncoded::Uncoded;
  wire::Mode mode() const override { return wire::Mode::flood; }

 protected:
  std::size_t competitors(const wire::Row& row, Time now) override;
};

/// Only the relays that partial dominant pruning names repeat a packet.
class PrunedFlood : public Uncoded {
 public:
  using Uncoded::Uncoded;
  wire::Mode mode() const override { return wire::Mode::pdp; }

 private:
  std::size_t competitors(const wire::Row& row, Time now) override;
  wire::NodeList name(std::optional<ShortId> upstream, Time now) const override;
};

}  // namespace rldp
