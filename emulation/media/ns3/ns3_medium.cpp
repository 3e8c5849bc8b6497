#include "emulation/media/ns3/ns3_medium.hpp"

#include <set>
#include <stdexcept>

#include "emulation/media/ns3/air.hpp"
#include "emulation/media/trial/trial.hpp"
#include "emulation/scenario/seeds.hpp"
#include "lib/engine/engine.hpp"

namespace rldp::lab {
namespace {

std::vector<Point> places_at(const Network& network, Time time) {
  if (network.tracks().empty()) throw std::runtime_error("the ns3 medium needs positions");
  const double seconds = to_seconds(time.time_since_epoch() / motion_step * motion_step);
  std::vector<Point> places;
  places.reserve(network.size());
  for (const Track& track : network.tracks()) places.push_back(track.at(seconds));
  return places;
}

bool sets_timing(const Scenario& scenario) {
  const Scenario plain;
  return scenario.link.delay != plain.link.delay || scenario.link.jitter != plain.link.jitter ||
         scenario.link.duplication != plain.link.duplication ||
         scenario.bits_per_second != plain.bits_per_second ||
         std::any_of(scenario.links.begin(), scenario.links.end(),
                     [](const LinkSetting& link) { return link.delay.has_value(); });
}

/// Engines on the air. The scenario's own losses and splits come on top of the radio's.
class RadioRun {
 public:
  RadioRun(const Job& job, const AlgorithmFactory& algorithm)
      : job_(job),
        algorithm_(algorithm),
        trial_(job),
        air_(places_at(trial_.network(), Time{}), {job.scenario.range, job.seed}),
        random_(seed_for(job.seed, Draw::channel)),
        links_(trial_.network().links_at(Time{})),
        stations_(trial_.network().size()) {
    air_.on_turn = [this](NodeIndex node) { serve(node); };
    air_.on_frame = [this](NodeIndex to, NodeIndex from, ByteView frame) {
      if (!stations_[to].engine || is_lost(from, to, frame.size())) return;
      stations_[to].engine->handle_frame(frame, Port{}, air_.now());
      serve(to);
    };
    for (NodeIndex node = 0; node < stations_.size(); ++node) start(node);
  }

  RunResult run() {
    for (const Step& step : trial_.steps()) {
      air_.run_until(step.at);
      take(step);
    }
    air_.run_until(trial_.end());
    return trial_.finish(total_stats());
  }

 private:
  struct LiveNode {
    std::optional<Engine> engine;
    std::uint64_t starts = 0;
  };

  void take(const Step& step) {
    switch (step.kind) {
      case Step::Kind::change_links:
        follow_network(step.at);
        break;
      case Step::Kind::stop:
        stop(step.index);
        break;
      case Step::Kind::start:
        start(step.index);
        trial_.restarted(step.index);
        break;
      case Step::Kind::end_warm_up:
        trial_.end_warm_up(total_stats());
        break;
      case Step::Kind::send:
        offer(step.index);
        break;
    }
  }

  void follow_network(Time now) {
    links_ = trial_.network().links_at(now);
    const auto places = places_at(trial_.network(), now);
    for (NodeIndex node = 0; node < places.size(); ++node) air_.move(node, places[node]);
  }

  void start(NodeIndex node) {
    LiveNode& station = stations_[node];
    station.engine.emplace(EngineConfig{.name = std::to_string(node),
                                        .seed = engine_seed(job_.seed, node, station.starts++),
                                        .algorithm = algorithm_},
                           air_.now());
    air_.wake_at(node, air_.now());
  }

  void stop(NodeIndex node) {
    auto& engine = stations_[node].engine;
    if (engine) add_counters(earlier_lives_, engine->stats());
    engine.reset();
  }

  void offer(MessageIndex message) {
    const NodeIndex source = trial_.traffic().messages()[message].source;
    if (auto& engine = stations_[source].engine) trial_.offer(message, *engine, air_.now());
    serve(source);
  }

  bool is_lost(NodeIndex from, NodeIndex to, std::size_t bytes) {
    const Hop* hop = find_hop(links_[from], to);
    if (!hop || bytes > hop->link.mtu) return true;
    const bool lost_last = lost_last_.erase({from, to}) != 0;
    if (!random_.chance(loss_chance(hop->link, lost_last))) return false;
    lost_last_.insert({from, to});
    return true;
  }

  void serve(NodeIndex node) {
    auto& engine = stations_[node].engine;
    if (!engine) return;
    const Time now = air_.now();
    engine->handle_time(now);
    while (air_.has_room(node)) {
      const auto frame = engine->poll_frame(now);
      if (!frame) break;
      air_.broadcast(node, frame->bytes);
    }
    while (const auto event = engine->poll_event()) {
      const auto* delivery = std::get_if<Delivery>(&*event);
      if (delivery != nullptr) trial_.delivered(node, delivery->message->data, now);
    }
    air_.wake_at(node, std::max(engine->deadline(air_.has_room(node)), now + Duration{1}));
  }

  Stats total_stats() const {
    Stats total = earlier_lives_;
    for (const LiveNode& station : stations_) {
      if (station.engine) add_counters(total, station.engine->stats());
    }
    return total;
  }

  const Job& job_;
  const AlgorithmFactory& algorithm_;
  Trial trial_;
  Air air_;
  Random random_;
  Links links_;
  /// The links that are in a burst of losses.
  std::set<std::pair<NodeIndex, NodeIndex>> lost_last_;
  std::vector<LiveNode> stations_;
  Stats earlier_lives_;
};

}  // namespace

RunResult run_on_ns3(const Job& job, const AlgorithmFactory& algorithm) {
  RunResult result = RadioRun(job, algorithm).run();
  result.loss_by = "ns-3";
  if (sets_timing(job.scenario)) {
    result.warnings.emplace_back(
        "The scenario's rate, delay, jitter and duplication were left aside: in ns3 they follow "
        "from 802.11b at 2 Mbit/s.");
  }
  return result;
}

}  // namespace rldp::lab
