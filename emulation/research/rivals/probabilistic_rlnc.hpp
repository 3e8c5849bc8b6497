#pragma once

#include <array>

#include "protocol/algorithms/generations.hpp"
#include "protocol/algorithms/relay_queue.hpp"

namespace rldp::lab {

/// Knows what no node can: it keeps one generation open for the whole network until that is full.
class GenerationOracle {
 public:
  GenerationId place(std::uint8_t size_class) {
    return GenerationId{static_cast<std::uint32_t>(placed_.at(size_class)++ / generation_size)};
  }

 private:
  std::array<std::uint64_t, wire::size_class_count> placed_{};
};

/// A reconstruction of the RLNC of Fragouli, Widmer and Le Boudec, from the paper's description.
/// No relay is named: for each innovative frame a node sends, on average, k over the smallest
/// degree among its neighbours.
class ProbabilisticRlnc : public Algorithm {
 public:
  /// Without an oracle, a source joins a random generation that it knows to have room, or else
  /// opens one with a random id.
  ProbabilisticRlnc(const Context& context, double k, std::shared_ptr<GenerationOracle> oracle);

  Time ready_at(Lane lane, Priority /*priority*/) const override { return queue_.ready_at(lane); }
  void originate(OwnPacket packet, Time now) override;
  void handle(const wire::Body& body, ShortId from, Time now) override;
  Time deadline() const override { return queue_.deadline(); }
  bool poll(wire::Body& body, std::size_t room, Time now) override;
  void expire(Time now) override { generations_.expire(now); }
  std::vector<GenerationReport> generations() const override { return generations_.report(); }

 private:
  struct Duty {
    wire::GenerationKey generation;
    StreamId trigger{};
  };

  GenerationId choose_generation(std::uint8_t size_class);
  /// Queues the frames that a new equation is owed, less those already queued.
  void forward(const Duty& duty, std::size_t already_queued, Time now);

  Context context_;
  double k_;
  std::shared_ptr<GenerationOracle> oracle_;
  Generations generations_;
  RelayQueue<Duty> queue_;
};

}  // namespace rldp::lab
