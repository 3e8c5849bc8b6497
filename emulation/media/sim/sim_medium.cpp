#include "emulation/media/sim/sim_medium.hpp"

#include <map>

#include "emulation/media/sim/simulator.hpp"
#include "emulation/media/trial/airtime_estimate.hpp"
#include "emulation/media/trial/node_setup.hpp"
#include "emulation/media/trial/senders.hpp"

namespace rldp::lab {
namespace {

/// As in the daemon, a node's UDP links are all behind one interface, which cuts long frames.
constexpr InterfaceIndex udp_interface = 1;
constexpr std::size_t ipv6_and_udp_header_bytes = 48;

SimulatedInterface udp_settings(std::size_t mtu) {
  return {.rate = 10e6,
          .hidden_queue = 100,
          .tells_rate = false,
          .part_bytes = mtu - ipv6_and_udp_header_bytes};
}

void add_udp_links(Simulator& simulator, const std::vector<UdpLink>& links) {
  std::map<NodeIndex, std::size_t> mtus;
  for (const UdpLink& link : links) {
    for (const NodeIndex end : {link.from, link.to}) {
      std::size_t& least = mtus.try_emplace(end, link.mtu).first->second;
      least = std::min(least, link.mtu);
    }
  }
  for (const auto& [node, mtu] : mtus) simulator.add_interface(node, udp_settings(mtu));
  for (const UdpLink& link : links) {
    simulator.connect({link.from, udp_interface}, {link.to, udp_interface},
                      {.loss = link.loss, .delay = link.delay});
  }
}

class SimulatedRun {
 public:
  SimulatedRun(const Job& job, const AlgorithmFactory& algorithm)
      : trial_(job), senders_(trial_), simulator_(job.seed), ids_(trial_.network().size()) {
    const SimulatedInterface settings{
        .rate = job.scenario.bits_per_second,
        .hidden_queue = job.scenario.radio == RadioKind::pi ? pi_hidden_frames : 0};
    for (NodeIndex node = 0; node < ids_.size(); ++node) {
      simulator_.set_interface(simulator_.add_node(engine_config(job.scenario, algorithm)),
                               settings);
      simulator_.set_interests(node, interests_of(job.scenario, node));
    }
    add_udp_links(simulator_, job.scenario.udp_links);
    simulator_.set_links(trial_.network().links_at(Time{}));
    simulator_.on_turn = [this](NodeIndex node, Engine& engine) {
      ids_[node] = engine.id();
      return senders_.serve(node, engine, simulator_.now());
    };
    simulator_.on_event = [this](NodeIndex node, const Event& event) {
      senders_.handle_event(node, event, simulator_.now());
    };
    if (Follower* follower = trial_.follower()) {
      simulator_.on_transmission = [this, follower](const Transmission& sent) {
        follower->sent(sent.from.node, ids_[sent.from.node], sent.frame, simulator_.now());
        for (const auto& [node, at] : sent.reached) follower->heard(node, sent.frame.bytes, at);
      };
    }
  }

  RunResult run() {
    for (const Step& step : trial_.steps()) {
      simulator_.run_until(step.at);
      take(step);
    }
    simulator_.run_until(trial_.end());
    senders_.abandon_all();
    RunResult result = trial_.finish(simulator_.total_stats());
    estimate_airtime(result, trial_, warm_, simulator_.stats_of_each());
    return result;
  }

 private:
  void take(const Step& step) {
    switch (step.kind) {
      case Step::Kind::change_links:
        simulator_.set_links(trial_.network().links_at(step.at));
        break;
      case Step::Kind::stop:
        simulator_.stop(step.index);
        senders_.abandon(step.index);
        break;
      case Step::Kind::start:
        simulator_.restart(step.index);
        trial_.restarted(step.index);
        break;
      case Step::Kind::end_warm_up:
        trial_.end_warm_up(simulator_.total_stats());
        warm_ = simulator_.stats_of_each();
        break;
      case Step::Kind::send:
        senders_.offer(step.index,
                       simulator_.engine(trial_.traffic().messages()[step.index].source), step.at);
        break;
    }
  }

  Trial trial_;
  Senders senders_;
  Simulator simulator_;
  std::vector<NodeId> ids_;
  std::vector<Stats> warm_;
};

}  // namespace

RunResult run_on_sim(const Job& job, const AlgorithmFactory& algorithm) {
  RunResult result = SimulatedRun(job, algorithm).run();
  result.loss_by = "simulator";
  return result;
}

}  // namespace rldp::lab
