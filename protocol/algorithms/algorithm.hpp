#pragma once

#include <vector>

#include "protocol/algorithms/factory.hpp"
#include "protocol/algorithms/generation_report.hpp"
#include "protocol/link/air_meter.hpp"
#include "protocol/messages/inbox.hpp"
#include "protocol/messages/outbox.hpp"
#include "protocol/neighbors/neighborhood.hpp"

namespace rldp {

/// The parts of the engine that an algorithm works with. They outlive it.
struct Context {
  ShortId self{};
  const Neighborhood& neighborhood;
  Inbox& inbox;
  Random& random;
  Stats& stats;
  const AirMeter& air;
  Duration catch_up{};
  /// Where counters that wrap begin.
  std::uint64_t first_count = 0;
  MemoryLimit memory;
};

struct StrandedReceipts {
  NodeId source{};
  std::vector<Receipt> receipts;
  /// One is for a kept message, whose source may be away for long.
  bool is_for_kept = false;
};

/// The seam between the engine and a way of broadcasting: whether to relay, whom to name, and what
/// to mix. The engine sees to neighbours, sealing, fragments and whole messages.
class Algorithm {
 public:
  virtual ~Algorithm() = default;

  /// Nodes that name different modes do not become neighbours.
  virtual wire::Mode mode() const { return wire::Mode::unnamed; }

  /// When it can take another of this node's packets: `never` while some wait for the link.
  virtual Time ready_at(Lane lane, Priority priority) const = 0;
  virtual void originate(OwnPacket packet, Time now) = 0;
  /// How many of this node's packets of that lane wait for the link.
  virtual std::size_t own_waiting(Lane /*lane*/) const { return 0; }
  /// Takes any body from a proven neighbour, and gives the packets it yields to the inbox.
  virtual void handle(const wire::Body& body, ShortId from, Time now) = 0;

  /// When poll() next has something to do.
  virtual Time deadline() const = 0;
  /// Fills an empty body, and returns whether there is a frame to send. A body of more than `room`
  /// bytes goes in fragments.
  virtual bool poll(wire::Body& body, std::size_t room, Time now) = 0;
  /// May add up to `room` bytes to a hello.
  virtual void extend_hello(wire::Body& /*body*/, std::size_t /*room*/, Time /*now*/) {}
  /// Called about once a second.
  virtual void expire(Time /*now*/) {}

  /// These are for an algorithm that has audiences. The first follows a change of membership.
  virtual void handle_interests() {}
  /// Sends our receipt back to the message's source.
  virtual void confirm(const Message& /*message*/, const Receipt& /*receipt*/, Time /*now*/) {}
  /// Receipts for which it has found no way.
  virtual std::optional<StrandedReceipts> poll_stranded() { return std::nullopt; }
  /// Whether a way is known from us to some node of each of these audiences.
  virtual bool has_ways_to(const Audience& /*audience*/) const { return false; }

  /// The relays that a packet of our own would name.
  virtual wire::NodeList own_relays(Time /*now*/) const { return {}; }
  virtual std::vector<GenerationReport> generations() const { return {}; }
};

}  // namespace rldp
