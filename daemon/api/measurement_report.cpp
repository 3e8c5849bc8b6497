#include "daemon/api/measurement_report.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "protocol/measure/verdict.hpp"

namespace rldp::daemon {
namespace {

using nlohmann::ordered_json;

double in_thousandths(double value) {
  return std::round(value * 1000) / 1000;
}

void add_mbps(ordered_json& object, const char* name, std::optional<double> rate) {
  if (rate && *rate > 0) object[name] = in_thousandths(*rate / 1e6);
}

ordered_json frames_json(std::size_t frame_bytes, const measure::FrameCount& frames) {
  return {{"frame_bytes", frame_bytes}, {"sent", frames.sent}, {"received", frames.received}};
}

ordered_json speed_json(const measure::Speed& speed, const InterfaceTraits& traits,
                        bool is_unicast) {
  ordered_json object = frames_json(speed.frame_bytes, speed.frames);
  add_mbps(object, "asked_mbps", speed.asked_rate);
  add_mbps(object, "throughput_mbps", throughput_of(speed));
  add_mbps(object, "rate_mbps", radio_rate_of(speed, traits, is_unicast));
  return object;
}

ordered_json measured_json(const measure::NeighborMeasurement& neighbor,
                           const InterfaceTraits& traits) {
  constexpr std::array states{"measured", "too_old", "busy", "silent", "passed_over"};
  ordered_json object{{"name", neighbor.name},
                      {"node", to_string(neighbor.node)},
                      {"state", states.at(static_cast<std::size_t>(neighbor.participation))},
                      {"lengths", ordered_json::array()}};
  for (const auto& [frame_bytes, frames] : neighbor.losses) {
    object["lengths"].push_back(frames_json(frame_bytes, frames));
  }
  if (neighbor.unicast) object["unicast"] = speed_json(*neighbor.unicast, traits, true);
  return object;
}

void add_verdict(ordered_json& object, const measure::Verdict& verdict) {
  if (verdict.heeds_rate) object["heeds_rate"] = *verdict.heeds_rate;
  if (const auto& queue = verdict.unseen_queue) {
    object["hidden_queue"] = {{"wait_ms", std::round(to_seconds(queue->wait) * 1000)},
                              {"frames", queue->frames},
                              {"filled", queue->was_filled}};
  }
  add_mbps(object, "link_mbps", verdict.link_rate);
}

ordered_json measured_json(const measure::InterfaceMeasurement& measured, const std::string& name) {
  const InterfaceTraits& traits = measured.traits;
  ordered_json object{{"name", name},
                      {"radio", traits.is_radio},
                      {"mtu", measured.mtu},
                      {"expects_hidden_queue", traits.hides_queue},
                      {"broadcasts", ordered_json::array()},
                      {"neighbors", ordered_json::array()}};
  const double assumed_rate = traits.rates.empty() ? traits.rate : measured.chosen_rate;
  add_mbps(object, "assumed_mbps", assumed_rate);
  if (assumed_rate > 0) object["air_busy"] = in_thousandths(measured.air_busy);
  for (const measure::Speed& speed : measured.broadcasts) {
    object["broadcasts"].push_back(speed_json(speed, traits, false));
  }
  for (const auto& neighbor : measured.neighbors) {
    object["neighbors"].push_back(measured_json(neighbor, traits));
  }
  if (measured.frame_limit) object["frame_limit"] = *measured.frame_limit;
  add_verdict(object, judge(measured));
  return object;
}

}  // namespace

std::string measurement_json(const measure::Measurement& measurement,
                             const std::vector<std::string>& names) {
  ordered_json object{{"version", RLDP_VERSION},
                      {"taken_s", in_thousandths(to_seconds(measurement.taken))},
                      {"complete", measurement.is_complete},
                      {"interfaces", ordered_json::array()}};
  for (const auto& measured : measurement.interfaces) {
    const bool is_named = measured.interface < names.size();
    object["interfaces"].push_back(
        measured_json(measured, is_named ? names[measured.interface] : ""));
  }
  // In ASCII, so that other nodes' names can do nothing to a terminal.
  return object.dump(-1, ' ', true, ordered_json::error_handler_t::replace);
}

}  // namespace rldp::daemon
