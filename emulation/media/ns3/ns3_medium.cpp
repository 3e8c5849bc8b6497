#include "emulation/media/ns3/ns3_medium.hpp"

#include <map>
#include <set>
#include <stdexcept>

#include "emulation/media/ns3/air.hpp"
#include "emulation/media/trial/addresses.hpp"
#include "emulation/media/trial/node_setup.hpp"
#include "emulation/media/trial/senders.hpp"
#include "emulation/media/trial/simulated_disk.hpp"
#include "emulation/scenario/seeds.hpp"
#include "emulation/system/text.hpp"
#include "protocol/engine/engine.hpp"

namespace rldp::lab {
namespace {

/// As often as the daemon asks the driver.
constexpr Duration station_poll_interval = std::chrono::seconds(2);

std::vector<Point> places_at(const Network& network, Time time) {
  if (network.tracks().empty()) throw std::runtime_error("the ns3 medium needs positions");
  const double seconds = to_seconds(time.time_since_epoch() / motion_step * motion_step);
  std::vector<Point> places;
  places.reserve(network.size());
  for (const Track& track : network.tracks()) places.push_back(track.at(seconds));
  return places;
}

InterfaceTraits traits_of(const Scenario& scenario) {
  const bool settable = scenario.radio == RadioKind::ofdm;
  InterfaceTraits traits{.rate = settable ? scenario.bits_per_second : usual_rate(scenario.radio),
                         .is_radio = true,
                         .has_unicast = scenario.radio != RadioKind::paper && scenario.unicast,
                         .hides_queue = scenario.radio == RadioKind::pi};
  if (scenario.radio == RadioKind::paper) traits.contention = Contention::wide_window;
  if (settable && scenario.chooses_rate) {
    traits.rates.assign(rates_of_802_11g.begin(), rates_of_802_11g.end());
    traits.rate = traits.rates.front();
  }
  return traits;
}

bool sets_delay(const Scenario& scenario) {
  const Scenario plain;
  return scenario.link.delay != plain.link.delay ||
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
        senders_(trial_),
        traits_(traits_of(job.scenario)),
        air_(places_at(trial_.network(), Time{}), {.range = job.scenario.range,
                                                   .seed = job.seed,
                                                   .radio = job.scenario.radio,
                                                   .rate = traits_.rate}),
        random_(seed_for(job.seed, Draw::channel)),
        links_(links_at(Time{})),
        stations_(trial_.network().size()) {
    air_.on_turn = [this](NodeIndex node) { serve(node); };
    air_.passes = [this](NodeIndex to, NodeIndex from) {
      return stations_[to].engine && !is_lost(from, to);
    };
    air_.on_frame = [this](NodeIndex to, NodeIndex from, ByteView frame) {
      receive(to, from, frame);
    };
    for (NodeIndex node = 0; node < stations_.size(); ++node) start(node);
  }

  RunResult run() {
    for (const Step& step : trial_.steps()) {
      run_until(step.at);
      take(step);
    }
    run_until(trial_.end());
    senders_.abandon_all();
    RunResult result = trial_.finish(total_stats());
    result.airtime = air_.seconds_sent() - warm_up_airtime_;
    result.air_busy = air_busy_;
    return result;
  }

 private:
  struct LiveNode {
    std::optional<Engine> engine;
    SimulatedDisk disk;
    std::uint64_t starts = 0;
    double warm_up_busy = 0;
    /// When the engine was last told each station's rate.
    std::map<NodeIndex, Time> rate_told;
  };

  /// All that the radio might carry: it decides itself what arrives.
  Links links_at(Time now) const {
    return trial_.network().links_at(now,
                                     job_.scenario.radio == RadioKind::paper ? 1 : fading_reach);
  }

  void run_until(Time end) {
    if (air_.now() < trial_.traffic_end() && trial_.traffic_end() <= end) {
      air_.run_until(trial_.traffic_end());
      measure_busiest();
    }
    air_.run_until(end);
  }

  void measure_busiest() {
    double longest = 0;
    for (NodeIndex node = 0; node < stations_.size(); ++node) {
      longest = std::max(longest, air_.seconds_busy(node) - stations_[node].warm_up_busy);
    }
    air_busy_ = longest / to_seconds(air_.now() - Time{job_.scenario.lead_in()});
  }

  void end_warm_up() {
    trial_.end_warm_up(total_stats());
    warm_up_airtime_ = air_.seconds_sent();
    for (NodeIndex node = 0; node < stations_.size(); ++node) {
      stations_[node].warm_up_busy = air_.seconds_busy(node);
    }
  }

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
        end_warm_up();
        break;
      case Step::Kind::send:
        offer(step.index);
        break;
    }
  }

  void follow_network(Time now) {
    links_ = links_at(now);
    const auto places = places_at(trial_.network(), now);
    for (NodeIndex node = 0; node < places.size(); ++node) air_.move(node, places[node]);
  }

  void start(NodeIndex node) {
    LiveNode& station = stations_[node];
    station.rate_told.clear();
    EngineConfig config = engine_config(job_.scenario, algorithm_);
    config.name = std::to_string(node);
    config.seed = engine_seed(job_.seed, node, station.starts++);
    if (config.state) station.disk.recall_lives(*config.state);
    Engine& engine = station.engine.emplace(std::move(config), air_.now());
    station.disk.start(engine, air_.now());
    engine.set_interests(interests_of(job_.scenario, node));
    engine.set_interface(0, traits_, air_.now());
    air_.wake_at(node, air_.now());
  }

  void stop(NodeIndex node) {
    auto& engine = stations_[node].engine;
    if (engine) add_counters(earlier_lives_, engine->stats());
    engine.reset();
    senders_.abandon(node);
  }

  void offer(MessageIndex message) {
    const NodeIndex source = trial_.traffic().messages()[message].source;
    if (auto& engine = stations_[source].engine) senders_.offer(message, *engine, air_.now());
    serve(source);
  }

  bool is_lost(NodeIndex from, NodeIndex to) {
    const Hop* hop = find_hop(links_[from], to);
    if (!hop) return true;
    const bool lost_last = lost_last_.erase({from, to}) != 0;
    if (!random_.chance(loss_chance(hop->link, lost_last))) return false;
    lost_last_.insert({from, to});
    return true;
  }

  void receive(NodeIndex node, NodeIndex from, ByteView frame) {
    auto& engine = stations_[node].engine;
    if (!engine) return;
    const Time now = air_.now();
    const Port port{0, link_address(from)};
    if (Follower* follower = trial_.follower()) follower->heard(node, frame, now);
    engine->handle_frame(frame, port, now);
    if (traits_.has_unicast) {
      Time& told = stations_[node].rate_told.try_emplace(from, long_ago).first->second;
      if (now - told >= station_poll_interval) {
        told = now;
        engine->set_station_rate(port, air_.station_rate(node, from), now);
      }
    }
    serve(node);
  }

  void transmit(NodeIndex node, NodeId sender, const Frame& frame) {
    const auto& rates = traits_.rates;
    const bool known_rate =
        frame.rate == 0 || std::count(rates.begin(), rates.end(), frame.rate) > 0;
    if (frame.to ? !traits_.has_unicast : !known_rate) {
      throw std::logic_error("an engine asked for a rate or for unicast, which its radio lacks");
    }
    if (Follower* follower = trial_.follower()) follower->sent(node, sender, frame, air_.now());
    air_.send(node, frame);
  }

  void serve(NodeIndex node) {
    auto& engine = stations_[node].engine;
    if (!engine) return;
    const Time now = air_.now();
    engine->handle_time(now);
    const Time expiry = senders_.serve(node, *engine, now);
    SimulatedDisk& disk = stations_[node].disk;
    disk.serve(*engine, now);
    while (air_.has_room(node)) {
      const auto frame = engine->poll_frame(now);
      if (!frame) break;
      transmit(node, engine->id(), *frame);
    }
    disk.serve(*engine, now);
    while (const auto event = engine->poll_event()) {
      confirm_if_asked(*engine, *event, now);
      senders_.handle_event(node, *event, now);
      if (std::holds_alternative<Delivery>(*event) && trial_.traffic_end() == now)
        measure_busiest();
    }
    const Time deadline = engine->deadline(InterfaceMask().set(0, air_.has_room(node)));
    air_.wake_at(node, std::max(std::min(deadline, expiry), now + Duration{1}));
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
  Senders senders_;
  InterfaceTraits traits_;
  WifiAir air_;
  Random random_;
  Links links_;
  /// The links that are in a burst of losses.
  std::set<std::pair<NodeIndex, NodeIndex>> lost_last_;
  std::vector<LiveNode> stations_;
  Stats earlier_lives_;
  double warm_up_airtime_ = 0;
  double air_busy_ = 0;
};

}  // namespace

RunResult run_on_ns3(const Job& job, const AlgorithmFactory& algorithm) {
  RunResult result = RadioRun(job, algorithm).run();
  result.loss_by = "ns-3";
  const Scenario& scenario = job.scenario;
  if (sets_delay(scenario)) {
    result.warnings.emplace_back(
        "The scenario's delay was left aside: in ns3 it follows from 802.11.");
  }
  const double fixed_rate = usual_rate(scenario.radio);
  if (scenario.radio != RadioKind::ofdm && scenario.bits_per_second != fixed_rate) {
    result.warnings.push_back("The scenario's rate was left aside: the " +
                              std::string(radio_name(scenario.radio)) + " radio broadcasts at " +
                              number_text(fixed_rate / 1e6) + " Mbit/s. Only ofdm has a choice.");
  }
  return result;
}

}  // namespace rldp::lab
