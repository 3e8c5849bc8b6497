#include "protocol/algorithms/paper.hpp"

#include "protocol/base/lists.hpp"
#include "protocol/neighbors/pruning.hpp"

namespace rldp {
namespace {

GenerationId next_after(GenerationId id) {
  return GenerationId{static_cast<std::uint32_t>(id) + 1};
}

bool is_after(GenerationId a, GenerationId b) {
  return static_cast<std::int32_t>(static_cast<std::uint32_t>(a) - static_cast<std::uint32_t>(b)) >
         0;
}

}  // namespace

Paper::Paper(const Context& context)
    : context_(context), generations_(context), queue_(context.stats) {
  newest_.fill(GenerationId{static_cast<std::uint32_t>(context.first_count)});
}

void Paper::originate(OwnPacket packet, Time now) {
  const std::uint8_t size_class = size_class_of(packet.bytes.size());
  GenerationId& id = newest_.at(size_class);
  // One that has expired here may have held a packet of ours.
  if (generations_.find({size_class, id}) == nullptr) id = next_after(id);
  for (const Generation* generation = generations_.find({size_class, id});
       generation != nullptr && !generation->is_open_to(packet.id.stream);
       generation = generations_.find({size_class, id})) {
    id = next_after(id);
  }
  generations_.add_own({size_class, id}, packet, now);
  queue_.add_own({{size_class, id}, packet.id.stream, std::nullopt}, lane_of(packet.id.stream),
                 now);
}

void Paper::handle(const wire::Body& body, ShortId from, Time now) {
  context_.stats.dropped_other_mode += body.rows.size();
  for (const wire::GenerationRow& row : body.generation_rows) {
    GenerationId& newest = newest_.at(row.generation.size_class);
    if (is_after(row.generation.id, newest)) newest = row.generation.id;
    Generation* generation = generations_.absorb(row, from, now);
    if (generation != nullptr && contains(row.relays, context_.self) &&
        takes_duty(*generation, row.trigger)) {
      queue_.add_relay({row.generation, row.trigger, from},
                       now + relay_jitter(row.relays.size(), context_.random));
    }
  }
}

bool Paper::takes_duty(Generation& generation, StreamId trigger) {
  const auto column = generation.column_of(trigger);
  if (!column || generation.relayed[*column]) return false;
  generation.relayed.set(*column);
  return true;
}

bool Paper::poll(wire::Body& body, std::size_t /*room*/, Time now) {
  while (const auto duty = queue_.pop(now)) {
    auto row = generations_.recode(duty->generation, duty->trigger, now);
    if (!row) continue;
    row->relays = prune(context_.neighborhood.view(now), duty->upstream);
    body.generation_rows.push_back(std::move(*row));
    return true;
  }
  return false;
}

wire::NodeList Paper::own_relays(Time now) const {
  return prune(context_.neighborhood.view(now), std::nullopt);
}

}  // namespace rldp
