#include "emulation/media/sim/sim_medium.hpp"

#include "emulation/media/sim/simulator.hpp"
#include "emulation/media/trial/trial.hpp"

namespace rldp::lab {

RunResult run_on_sim(const Job& job, const AlgorithmFactory& algorithm) {
  Trial trial(job);
  Simulator simulator(job.seed);
  for (NodeIndex node = 0; node < trial.network().size(); ++node) {
    simulator.add_node({.algorithm = algorithm});
    simulator.set_rate(node, job.scenario.bits_per_second);
  }
  simulator.set_links(trial.network().links_at(Time{}));
  simulator.on_event = [&](NodeIndex node, const Event& event) {
    if (const auto* delivery = std::get_if<Delivery>(&event)) {
      trial.delivered(node, delivery->message->data, simulator.now());
    }
  };
  for (const Step& step : trial.steps()) {
    simulator.run_until(step.at);
    switch (step.kind) {
      case Step::Kind::change_links:
        simulator.set_links(trial.network().links_at(step.at));
        break;
      case Step::Kind::stop:
        simulator.stop(step.index);
        break;
      case Step::Kind::start:
        simulator.restart(step.index);
        trial.restarted(step.index);
        break;
      case Step::Kind::end_warm_up:
        trial.end_warm_up(simulator.total_stats());
        break;
      case Step::Kind::send:
        trial.offer(step.index, simulator.engine(trial.traffic().messages()[step.index].source),
                    step.at);
        break;
    }
  }
  simulator.run_until(trial.end());
  RunResult result = trial.finish(simulator.total_stats());
  result.loss_by = "simulator";
  return result;
}

}  // namespace rldp::lab
