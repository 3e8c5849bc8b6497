#include "emulation/media/trial/senders.hpp"

#include <stdexcept>

#include "lib/engine/engine.hpp"

namespace rldp::lab {

Senders::Senders(Trial& trial) : trial_(trial), waiting_(trial.network().size()) {}

Senders::Outcome Senders::hand_over(MessageIndex message, Engine& engine, Time now) {
  const PlannedMessage& planned = trial_.traffic().messages()[message];
  const MessageOptions& options = trial_.flow_of(message).options;
  const Duration waited = now - planned.at;
  if (options.lifetime && waited >= *options.lifetime) return Outcome::expired;
  if (!engine.can_send(lab_topic.size() + planned.bytes, now, options)) return Outcome::busy;
  const SendResult result = engine.send(Channel::application, lab_topic,
                                        trial_.traffic().payload(message), now, options, waited);
  if (result.status == SendStatus::busy) return Outcome::busy;
  if (result.status == SendStatus::expired) return Outcome::expired;
  if (result.status != SendStatus::accepted) {
    throw std::runtime_error("the engine refused a message of " + std::to_string(planned.bytes) +
                             " bytes; use smaller ones");
  }
  if (Follower* follower = trial_.follower()) follower->accepted(message, engine.id(), result.seq);
  return Outcome::taken;
}

void Senders::offer(MessageIndex message, Engine& source, Time now) {
  const PlannedMessage& planned = trial_.traffic().messages()[message];
  if (!trial_.flow_of(message).waits(planned.bytes)) {
    if (hand_over(message, source, now) == Outcome::taken) return trial_.sent(message, now);
    return trial_.refused(message, now);
  }
  trial_.sent(message, now);
  waiting_[planned.source].resize(trial_.scenario().flows.size());
  waiting_[planned.source][planned.flow].push_back(message);
  serve(planned.source, source, now);
}

Time Senders::serve(NodeIndex node, Engine& engine, Time now) {
  Time expiry = never;
  for (auto& queue : waiting_[node]) {
    for (; !queue.empty(); queue.pop_front()) {
      const MessageIndex message = queue.front();
      const Outcome outcome = hand_over(message, engine, now);
      if (outcome == Outcome::expired) trial_.withdrawn(message);
      if (outcome != Outcome::busy) continue;
      if (const auto lifetime = trial_.flow_of(message).options.lifetime) {
        expiry = std::min(expiry, trial_.traffic().messages()[message].at + *lifetime);
      }
      break;
    }
  }
  return expiry;
}

void Senders::abandon(NodeIndex node) {
  for (const auto& queue : waiting_[node]) {
    for (const MessageIndex message : queue) trial_.withdrawn(message);
  }
  waiting_[node].clear();
}

void Senders::abandon_all() {
  for (NodeIndex node = 0; node < waiting_.size(); ++node) abandon(node);
}

}  // namespace rldp::lab
