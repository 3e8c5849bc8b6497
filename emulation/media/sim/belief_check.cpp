#include "emulation/media/sim/belief_check.hpp"

#include <map>

#include "emulation/media/sim/sim_medium.hpp"
#include "protocol/reliable/reliable.hpp"

namespace rldp::lab {
namespace {

using Inboxes = std::map<ShortId, const Inbox*>;

/// Bounds the work for a node that has a large message open.
constexpr std::size_t most_packets_at_once = 32;

class Watched : public reliable::Reliable {
 public:
  Watched(const Context& context, Inboxes& inboxes, BeliefCheck& check)
      : Reliable(context), self_(context.self), inboxes_(inboxes), check_(check) {
    inboxes_[self_] = &context.inbox;
  }
  Watched(const Watched&) = delete;
  Watched& operator=(const Watched&) = delete;
  ~Watched() override { inboxes_.erase(self_); }

  bool poll(wire::Body& body, std::size_t room, Time now) override {
    std::size_t left = most_packets_at_once;
    for (const auto& [id, packet] : beliefs().packets()) {
      if (left-- == 0) break;
      // Until a frame has been answered, it may still be on its way.
      if (now >= packet.not_before && packet.belief.next_silence() == never)
        count(id, packet.belief.lacks());
    }
    return Reliable::poll(body, room, now);
  }

 private:
  void count(PacketId id, const reliable::Chances& lacks) {
    const std::span<const ShortId> neighbors = beliefs().neighbors();
    for (std::size_t index = 0; index < neighbors.size(); ++index) {
      const auto neighbor = inboxes_.find(neighbors[index]);
      if (neighbor == inboxes_.end() || lacks[index] == 0) continue;
      BeliefBand& band =
          *std::ranges::upper_bound(check_.bands, double{lacks[index]}, {}, &BeliefBand::below);
      ++band.beliefs;
      band.sum_of_chances += lacks[index];
      if (neighbor->second->has(id)) continue;
      ++band.lacked;
      const Ledger* ledger = neighbor->second->ledger(id.stream);
      if (ledger == nullptr || ledger->newest() < id.seq) ++band.lacked_unaware;
    }
  }

  ShortId self_;
  Inboxes& inboxes_;
  BeliefCheck& check_;
};

}  // namespace

void BeliefCheck::add_run(const Job& job) {
  Inboxes inboxes;
  run_on_sim(job, [&](const Context& context) {
    return std::make_unique<Watched>(context, inboxes, *this);
  });
}

}  // namespace rldp::lab
