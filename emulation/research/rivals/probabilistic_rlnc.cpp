#include "emulation/research/rivals/probabilistic_rlnc.hpp"

#include <cmath>

namespace rldp::lab {
namespace {

/// These generations may hold several packets of one source, so a member is known by its source
/// and sequence number. Folding the two into one id keeps the header as small as the paper's.
StreamId member_id(PacketId id) {
  constexpr std::uint32_t odd_scatter = 0x9E3779B1;
  return StreamId{static_cast<std::uint32_t>(id.stream) +
                  static_cast<std::uint32_t>(id.seq) * odd_scatter};
}

}  // namespace

ProbabilisticRlnc::ProbabilisticRlnc(const Context& context, double k,
                                     std::shared_ptr<GenerationOracle> oracle)
    : context_(context),
      k_(k),
      oracle_(std::move(oracle)),
      generations_(context),
      queue_(context.stats) {
  // Packets decode late and in any order here, and none is to be given up for that.
  context.inbox.await_for(context.catch_up);
}

GenerationId ProbabilisticRlnc::choose_generation(std::uint8_t size_class) {
  if (oracle_) return oracle_->place(size_class);
  std::vector<GenerationId> open;
  for (const auto& [key, generation] : generations_.all()) {
    if (key.size_class == size_class && generation.members.size() < generation_size) {
      open.push_back(key.id);
    }
  }
  if (open.empty()) return GenerationId{static_cast<std::uint32_t>(context_.random.bits())};
  return open[context_.random.below(open.size())];
}

void ProbabilisticRlnc::originate(OwnPacket packet, Time now) {
  const std::uint8_t size_class = size_class_of(packet.bytes.size());
  const Duty duty{{size_class, choose_generation(size_class)}, member_id(packet.id)};
  packet.id.stream = duty.trigger;
  generations_.add_own(duty.generation, packet, now);
  queue_.add_own(duty, lane_of(packet.id.stream), now);
  forward(duty, 1, now);
}

void ProbabilisticRlnc::handle(const wire::Body& body, ShortId from, Time now) {
  for (const wire::GenerationRow& row : body.generation_rows) {
    if (generations_.absorb(row, from, now) != nullptr)
      forward({row.generation, row.trigger}, 0, now);
  }
}

void ProbabilisticRlnc::forward(const Duty& duty, std::size_t already_queued, Time now) {
  const TwoHopView& view = context_.neighborhood.view(now);
  if (view.neighbor_count() == 0) return;
  std::size_t least_degree = view.degree(0);
  for (TwoHopView::Index neighbor = 1; neighbor < view.neighbor_count(); ++neighbor) {
    least_degree = std::min(least_degree, view.degree(neighbor));
  }
  const double factor = k_ / static_cast<double>(least_degree);
  const auto frames = static_cast<std::size_t>(std::floor(factor + context_.random.unit()));
  const auto competitors =
      static_cast<std::size_t>(std::ceil(factor * static_cast<double>(view.neighbor_count())));
  for (std::size_t frame = already_queued; frame < frames; ++frame) {
    queue_.add_relay(duty, now + relay_jitter(competitors, context_.random));
  }
}

bool ProbabilisticRlnc::poll(wire::Body& body, std::size_t /*room*/, Time now) {
  while (const auto duty = queue_.pop(now)) {
    auto row = generations_.recode(duty->generation, duty->trigger, now);
    if (!row) continue;
    body.generation_rows.push_back(std::move(*row));
    return true;
  }
  return false;
}

}  // namespace rldp::lab
