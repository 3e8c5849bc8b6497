#pragma once

// What a node's daemon and programs would tell its engine, for the media that drive engines.

#include "emulation/scenario/scenario.hpp"
#include "protocol/engine/engine.hpp"

namespace rldp::lab {

/// Without a name or a seed. Nodes have a store if any flow is durable.
EngineConfig engine_config(const Scenario& scenario, const AlgorithmFactory& algorithm);

Interests interests_of(const Scenario& scenario, NodeIndex node);

/// Confirms the event if it delivers another node's message that asks for receipts. One program is
/// said to have got it.
void confirm_if_asked(Engine& engine, const Event& event, Time now);

}  // namespace rldp::lab
