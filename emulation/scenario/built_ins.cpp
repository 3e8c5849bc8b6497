#include "emulation/scenario/scenario.hpp"

namespace rldp::lab {
namespace {

using namespace std::chrono_literals;

Scenario& add_built_in(std::vector<BuiltIn>& all, const char* name, std::string_view summary) {
  return all.emplace_back(BuiltIn{summary, {.name = name}}).scenario;
}

void add_the_papers(std::vector<BuiltIn>& all) {
  const auto add = [&all](const char* name, std::string_view summary) -> Scenario& {
    return add_built_in(all, name, summary);
  };
  add("sparse", "100 walking nodes of 15 neighbours each; 30 send 256 bytes a second");
  add("dense", "sparse, with 30 neighbours each").layout = Area{.side = 850};
  add("sparse-loss20", "sparse, with 20% loss").link.loss = 0.2;
  add("sparse-loss40", "sparse, with 40% loss").link.loss = 0.4;
  add("sparse-moving", "sparse, at 2 to 10 m/s").layout = Area{.min_speed = 2, .max_speed = 10};
  add("sparse-fast", "sparse, at 10 to 20 m/s").layout = Area{.min_speed = 10, .max_speed = 20};
  add("sparse-quiet", "sparse, with 0.1 messages a second from each source").flows[0].rate = 0.1;
  add("sparse-busy", "sparse, with 2 messages a second from each source").flows[0].rate = 2;
  Scenario& chain = add("chain", "6 nodes in a line, 30% loss, 5 messages a second from one end");
  chain.layout = Grid{};
  chain.link.loss = 0.3;
  chain.flows = {{.sources = 1, .from = {0}, .rate = 5}};
}

Flow live_flow(const char* name, std::size_t sources, double rate, std::size_t bytes,
               Duration lifetime) {
  return {.name = name,
          .sources = sources,
          .rate = rate,
          .min_bytes = bytes,
          .max_bytes = bytes,
          .deadline = lifetime,
          .options = {.lifetime = lifetime}};
}

Flow file_flow(Duration deadline, Priority priority) {
  return {.name = "file",
          .sources = 1,
          .rate = 0,
          .count = 1,
          .min_bytes = 1 << 20,
          .max_bytes = 1 << 20,
          .deadline = deadline,
          .options = {.priority = priority}};
}

Area field_of(std::size_t nodes, double degree, double speed) {
  return {.nodes = nodes, .degree = degree, .min_speed = speed, .max_speed = speed};
}

void add_the_users(std::vector<BuiltIn>& all) {
  const auto add = [&all](const char* name, std::string_view summary, const Layout& layout,
                          double loss, std::vector<Flow> flows) -> Scenario& {
    Scenario& scenario = add_built_in(all, name, summary);
    scenario.layout = layout;
    scenario.link.loss = loss;
    scenario.flows = std::move(flows);
    scenario.drain = 1s;
    return scenario;
  };
  add("voice", "6 nodes in a line, 20% loss; one end sends 100 bytes every 20 ms, due in 100 ms",
      Grid{}, 0.2, {voice_flow()})
      .flows[0]
      .from = {0};
  add("voice-field", "voice, among 25 still nodes of 8 neighbours each", field_of(25, 8, 0), 0.2,
      {voice_flow()});

  Scenario& swarm =
      add("swarm", "30 nodes at 10 m/s, 10% loss; all send 64 bytes every 100 ms, due in 200 ms",
          field_of(30, 10, 10), 0.1, {live_flow("positions", max_nodes, 10, 64, 200ms)});
  set_radio(swarm, RadioKind::ofdm);
  swarm.duration = 10s;

  Scenario& bulk = add("bulk", "6 nodes in a line; one end sends 1 MiB", Grid{}, 0,
                       {file_flow(120s, Priority::normal)});
  bulk.flows[0].from = {0};
  bulk.duration = 1s;
  bulk.drain = 119s;

  Scenario& mixed = add(
      "mixed", "25 walking nodes, 10% loss; voice, positions and a file of 1 MiB at once",
      field_of(25, 8, 1), 0.1,
      {voice_flow(), live_flow("positions", max_nodes, 1, 200, 1s), file_flow(60s, Priority::low)});
  set_radio(mixed, RadioKind::ofdm);
  mixed.duration = 60s;

  add("room", "100 nodes that all hear each other; one sends 256 bytes every 10 s",
      Area{.side = 50, .min_speed = 0, .max_speed = 0}, 0, {{.from = {0}, .rate = 0.1}})
      .drain = 10s;
}

}  // namespace

Flow voice_flow() {
  Flow voice = live_flow("voice", 1, 50, 100, 100ms);
  voice.options.priority = Priority::high;
  return voice;
}

const std::vector<BuiltIn>& built_in_scenarios() {
  static const std::vector<BuiltIn> all = [] {
    std::vector<BuiltIn> made;
    add_the_papers(made);
    add_the_users(made);
    return made;
  }();
  return all;
}

std::optional<Scenario> find_scenario(std::string_view name) {
  for (const BuiltIn& built_in : built_in_scenarios()) {
    if (built_in.scenario.name == name) return built_in.scenario;
  }
  return std::nullopt;
}

}  // namespace rldp::lab
