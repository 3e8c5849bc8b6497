#pragma once

#include "lib/engine/engine.hpp"
#include "lib/reliable/reliable.hpp"

namespace rldp::test {

/// `reliable` with the hellos of version 0.1, so that its neighbours take it for such a node.
class Outdated : public reliable::Reliable {
 public:
  using Reliable::Reliable;

  void extend_hello(wire::Body& body, std::size_t room, Time now) override {
    Reliable::extend_hello(body, room, now);
    if (body.hello) body.hello->abilities = 0;
    body.notes.clear();
  }
};

inline EngineConfig outdated(EngineConfig config = {}) {
  config.algorithm = [](const Context& context) { return std::make_unique<Outdated>(context); };
  return config;
}

}  // namespace rldp::test
