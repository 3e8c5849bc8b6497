#include "emulation/media/trial/node_setup.hpp"

#include <variant>

#include "emulation/scenario/traffic.hpp"

namespace rldp::lab {

EngineConfig engine_config(const Scenario& scenario, const AlgorithmFactory& algorithm) {
  EngineConfig config{.algorithm = algorithm, .catch_up = scenario.catch_up};
  if (has_durable_flow(scenario)) config.state = StateConfig{.quota_bytes = store_bytes};
  return config;
}

Interests interests_of(const Scenario& scenario, NodeIndex node) {
  Interests interests{};
  for (const std::string& topic : topics_heard_by(scenario, node)) {
    interests.keys.insert(topic_key(topic));
  }
  return interests;
}

void confirm_if_asked(Engine& engine, const Event& event, Time now) {
  const auto* delivery = std::get_if<Delivery>(&event);
  if (!delivery) return;
  const Message& message = *delivery->message;
  if (message.options.receipts && message.node != engine.id()) engine.confirm(message, 1, now);
}

}  // namespace rldp::lab
