#pragma once

#include <array>

#include "protocol/algorithms/generations.hpp"
#include "protocol/algorithms/relay_queue.hpp"

namespace rldp {

/// RLDP as published: relays named by partial dominant pruning send random linear combinations of
/// strictly inter-source generations.
class Paper : public Algorithm {
 public:
  explicit Paper(const Context& context);

  wire::Mode mode() const override { return wire::Mode::paper; }
  Time ready_at(Lane lane, Priority /*priority*/) const override { return queue_.ready_at(lane); }
  void originate(OwnPacket packet, Time now) override;
  std::size_t own_waiting(Lane lane) const override { return queue_.own_waiting(lane); }
  void handle(const wire::Body& body, ShortId from, Time now) override;
  Time deadline() const override { return queue_.deadline(); }
  bool poll(wire::Body& body, std::size_t room, Time now) override;
  void expire(Time now) override { generations_.expire(now); }
  wire::NodeList own_relays(Time now) const override;
  std::vector<GenerationReport> generations() const override { return generations_.report(); }

 private:
  /// Whether an innovative row that names us is owed a frame. The single-innovative rule says yes
  /// once for each of a generation's members.
  virtual bool takes_duty(Generation& generation, StreamId trigger);

  struct Duty {
    wire::GenerationKey generation;
    StreamId trigger{};
    std::optional<ShortId> upstream;
  };

  Context context_;
  Generations generations_;
  RelayQueue<Duty> queue_;
  /// The highest id seen in each size class, on the circle.
  std::array<GenerationId, wire::size_class_count> newest_{};
};

}  // namespace rldp
