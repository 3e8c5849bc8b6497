#pragma once

#include "protocol/engine/engine.hpp"
#include "protocol/reliable/reliable.hpp"

namespace rldp::test {

/// `reliable` with the hellos of version 0.1, so that its neighbours take it for such a node.
class Outdated : public reliable::Reliable {
 public:
  explicit Outdated(const Context& context)
      : Reliable(context), neighborhood_(context.neighborhood) {}

  void extend_hello(wire::Body& body, std::size_t room, Time now) override {
    Reliable::extend_hello(body, room, now);
    body.notes.clear();
    if (!body.hello) return;
    body.hello->abilities = 0;
    body.hello->links.clear();
    for (const auto& [id, neighbor] : neighborhood_.table()) {
      if (!neighbor.is_proven(now) || !neighbor.is_present(now)) continue;
      body.hello->links.push_back({id, neighbor.quality_in.value(), neighbor.quality_out});
    }
  }

 private:
  const Neighborhood& neighborhood_;
};

/// The same for version 0.2.
class Older : public reliable::Reliable {
 public:
  using Reliable::Reliable;

  void extend_hello(wire::Body& body, std::size_t room, Time now) override {
    Reliable::extend_hello(body, room, now);
    body.ways.clear();
    std::erase_if(body.notes, [](auto& note) { return note.kind == wire::NoteKind::roster; });
    if (!body.hello) return;
    body.hello->abilities = wire::extensible;
    body.hello->older_sightings.clear();
  }
};

inline EngineConfig older(EngineConfig config = {}) {
  config.algorithm = [](const Context& context) { return std::make_unique<Older>(context); };
  return config;
}

inline EngineConfig outdated(EngineConfig config = {}) {
  config.algorithm = [](const Context& context) { return std::make_unique<Outdated>(context); };
  return config;
}

}  // namespace rldp::test
