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

void add_the_audiences(std::vector<BuiltIn>& all) {
  Scenario& addressed = add_built_in(
      all, "addressed", "a grid of 16, 15% loss; 5 messages a second to one node three hops away");
  addressed.layout = Grid{.columns = 4, .rows = 4};
  addressed.link.loss = 0.15;
  addressed.flows = {{.from = {0}, .rate = 5, .to = {6}}};

  Flow video = live_flow("video", 1, 52, 1200, 300ms);
  video.from = {0};
  video.listeners = {1};
  video.only_subscribers = true;
  Scenario& viewer = add_built_in(
      all, "viewer", "two rows of 5 nodes, 3% loss; 500 kbit/s for one viewer a hop away");
  viewer.layout = Grid{.columns = 5, .rows = 2};
  viewer.link.loss = 0.03;
  viewer.flows = {video};
  set_radio(viewer, RadioKind::ofdm);
  viewer.drain = 1s;

  Flow talk = live_flow("voice", 1, 50, 100, 200ms);
  talk.options.priority = Priority::high;
  talk.from = {0};
  talk.listeners = {1, 2, 3};
  talk.only_subscribers = true;
  Scenario& group = add_built_in(
      all, "talk-group", "50 nodes at 10 m/s, 10% loss; voice for three listeners, due in 200 ms");
  group.layout = field_of(50, 10, 10);
  group.link.loss = 0.1;
  group.flows = {talk};
  set_radio(group, RadioKind::ofdm);
  group.drain = 1s;

  Scenario& roll_call =
      add_built_in(all, "roll-call", "sparse, with one message that all nodes confirm");
  roll_call.flows = {{.sources = 1, .rate = 0, .count = 1, .options = {.receipts = true}}};
  roll_call.duration = 1s;
}

/// Two groups of three, 1.5 km apart. The carrier stays 20 s with each, and drives for 100 s.
Trace shuttle_between_groups() {
  Trace trace;
  const auto add_group = [&trace](const std::string& name, double x) {
    for (int place = 0; place < 3; ++place) {
      trace.names.push_back(name + std::to_string(place + 1));
      trace.tracks.push_back({{{0, {x, 200.0 * place}}}});
    }
  };
  add_group("field", 0);
  add_group("base", 1500);
  Track carrier;
  for (int visit = 0; visit < 6; ++visit) {
    const Point at{visit % 2 == 0 ? 0.0 : 1500.0, -100};
    carrier.waypoints.push_back({120.0 * visit, at});
    carrier.waypoints.push_back({120.0 * visit + 20, at});
  }
  trace.names.emplace_back("carrier");
  trace.tracks.push_back(carrier);
  return trace;
}

Flow durable_flow(const char* name, std::vector<NodeIndex> from, double rate, std::size_t bytes) {
  return {.name = name,
          .from = std::move(from),
          .rate = rate,
          .min_bytes = bytes,
          .max_bytes = bytes,
          .options = {.durable = true}};
}

void add_the_keepers(std::vector<BuiltIn>& all) {
  Scenario& carrier = add_built_in(
      all, "carrier", "a carrier shuttles between two groups, 10% loss; durable notes and photos");
  carrier.layout = shuttle_between_groups();
  carrier.link.loss = 0.1;
  carrier.flows = {durable_flow("notes", {0, 1, 2, 5}, 0.1, 500),
                   durable_flow("photos", {2}, 0.05, 100'000)};
  carrier.duration = 240s;
  carrier.drain = 300s;
  carrier.deadline = 400s;

  Scenario& reunion = add_built_in(
      all, "reunion", "2 nodes meet again, with 10,000 durable messages each, of which 100 differ");
  reunion.layout = Grid{.columns = 2};
  reunion.flows = {durable_flow("shared", {0}, 200, 500), durable_flow("apart", {0, 1}, 0, 500)};
  reunion.flows[0].count = 9950;
  reunion.flows[1].count = 50;
  reunion.flows[1].start_after = 80s;
  reunion.events = {{80s, Action::split, {0}}, {145s, Action::join}};
  reunion.duration = 140s;
  reunion.drain = 20s;
  reunion.deadline = 80s;

  Scenario& map = add_built_in(
      all, "big-file", "4 nodes in a line, 10% loss; a file of 40 MB, and a relay that restarts");
  map.layout = Grid{.columns = 4};
  map.link.loss = 0.1;
  set_radio(map, RadioKind::ofdm);
  map.flows = {durable_flow("file", {0}, 0, 40'000'000)};
  map.flows[0].count = 1;
  map.events = {{20s, Action::restart, {1}}};
  map.duration = 1s;
  map.drain = 599s;
  map.deadline = 600s;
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
    add_the_audiences(made);
    add_the_keepers(made);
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
