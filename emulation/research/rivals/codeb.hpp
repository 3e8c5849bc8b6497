#pragma once

#include "protocol/algorithms/relay_queue.hpp"

namespace rldp::lab {

/// A reconstruction of CodeB (Li et al.), from the paper's description. Partial dominant pruning
/// names the relays. A relay holds a packet for a while, and XORs it with others whenever it
/// believes that no neighbour lacks more than one of them.
///
/// A frame's first row holds the XOR. Each further packet in it has a row without a payload, which
/// names that packet's relays.
class CodeB : public Algorithm {
 public:
  CodeB(const Context& context, Duration hold);

  Time ready_at(Lane lane, Priority /*priority*/) const override { return own_.ready_at(lane); }
  void originate(OwnPacket packet, Time now) override;
  void handle(const wire::Body& body, ShortId from, Time now) override;
  Time deadline() const override;
  bool poll(wire::Body& body, std::size_t room, Time now) override;
  void expire(Time now) override;

 private:
  struct HeldPacket {
    Bytes bytes;
    /// Who was heard to send it, the first first. Their neighbours are taken to have it.
    std::vector<ShortId> senders;
    Time arrived;
  };

  struct Duty {
    PacketId id;
    /// When next to look for partners, and when to send without any.
    Time look_at;
    Time send_by;
  };

  /// For each neighbour.
  using Lacking = std::vector<bool>;

  void decode(const wire::Body& body, std::size_t member, ShortId from, Time now);
  Lacking who_lacks(PacketId id, const TwoHopView& view) const;
  std::vector<PacketId> take_partners(Lacking lacking, const TwoHopView& view);
  void add_to_frame(wire::Body& body, PacketId id, const TwoHopView& view) const;

  Context context_;
  Duration hold_;
  std::map<PacketId, HeldPacket> pool_;
  RelayQueue<PacketId> own_;
  /// The oldest first. Their packets are in the pool.
  std::vector<Duty> duties_;
};

}  // namespace rldp::lab
