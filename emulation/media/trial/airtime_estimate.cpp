#include "emulation/media/trial/airtime_estimate.hpp"

#include "protocol/link/airtime.hpp"

namespace rldp::lab {
namespace {

/// Airtime grows in step with length, so the mean length serves for all.
double seconds_on_air(std::uint64_t frames, std::uint64_t bytes, double rate) {
  if (frames == 0) return 0;
  const auto mean_bytes = static_cast<std::size_t>((bytes + frames / 2) / frames);
  return static_cast<double>(frames) * to_seconds(airtime(mean_bytes, rate));
}

}  // namespace

void estimate_airtime(RunResult& result, const Trial& trial, const std::vector<Stats>& warm,
                      const std::vector<Stats>& last) {
  const double rate = trial.scenario().bits_per_second;
  if (rate <= 0) return;
  const Time start{trial.scenario().lead_in()};
  const Links links = trial.network().links_at(start);
  std::vector<double> busy(links.size());
  result.airtime = 0;
  for (NodeIndex node = 0; node < links.size(); ++node) {
    const Stats own = counters_since(warm.at(node), last.at(node));
    const double data = seconds_on_air(own.frames_sent, own.bytes_sent, rate);
    const double hellos = seconds_on_air(own.hellos_sent, own.hello_bytes_sent, rate);
    result.airtime += data + hellos;
    const double share = data / to_seconds(trial.traffic_end() - start) + hellos / result.seconds;
    busy[node] += share;
    for (const Hop& hop : links[node]) busy[hop.to] += share;
  }
  result.air_busy = *std::max_element(busy.begin(), busy.end());
}

}  // namespace rldp::lab
