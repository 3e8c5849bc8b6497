#include "protocol/measure/verdict.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/link/socket_buffer.hpp"

namespace rldp::measure {
namespace {

/// Faster than this, a frame's time is nearly all overhead, and aggregation hides the rest.
constexpr double fastest_told_rate = 72e6;
constexpr int most_refinements = 32;
constexpr double close_enough = 0.01;
/// Other stations and the host's own delays make a radio seem slower by up to this factor.
constexpr double radio_tolerance = 1.5;
/// A host that is busy for a moment makes a frame this late too.
constexpr Duration least_queue_wait = std::chrono::milliseconds(50);
/// Beyond this it is the hosts that set the pace and drop frames, and not the link.
constexpr double fastest_judged_link = 100e6;
/// A link that is sent all that it carries never drains its queue.
constexpr double link_headroom = 0.9;
constexpr double least_useful_share = 0.7;

bool is_near(double rate, double other) {
  return rate < radio_tolerance * other && other < radio_tolerance * rate;
}

double slowest_rate(const InterfaceTraits& traits) {
  if (!traits.rates.empty()) return traits.rates.front();
  return traits.contention == Contention::short_slots ? 6e6 : 1e6;
}

/// A rate that is heeded makes frames quicker, or too weak to arrive.
std::optional<bool> heeds_chosen_rates(const InterfaceMeasurement& measured) {
  const Speed& slowest = measured.broadcasts.front();
  if (!slowest.frame_time || measured.broadcasts.size() < 2 ||
      !radio_rate_of(slowest, measured.traits, false)) {
    return std::nullopt;
  }
  const Speed& fastest = measured.broadcasts.back();
  if (fastest.frames.received == 0) return true;
  for (const Speed& speed : measured.broadcasts) {
    if (speed.frame_time && radio_tolerance * *speed.frame_time < *slowest.frame_time) return true;
  }
  return fastest.frame_time ? std::optional(false) : std::nullopt;
}

std::optional<bool> heeds_fixed_rate(const InterfaceTraits& traits, std::optional<double> reached) {
  if (!reached || traits.rate <= slowest_rate(traits)) return std::nullopt;
  if (is_near(*reached, traits.rate)) return true;
  return is_near(*reached, slowest_rate(traits)) ? std::optional(false) : std::nullopt;
}

std::optional<UnseenQueue> unseen_queue_in(const Speed& speed) {
  if (!speed.frame_time || throughput_of(speed) > fastest_judged_link) return std::nullopt;
  const auto ahead_in_socket = (send_queue_bytes - 1) / send_queue_charge(speed.frame_bytes);
  const Duration wait =
      speed.queue_wait - static_cast<Duration::rep>(ahead_in_socket) * *speed.frame_time;
  if (wait <
      (speed.overflows ? *speed.frame_time : std::max(least_queue_wait, 2 * *speed.frame_time)))
    return std::nullopt;
  const auto frames = static_cast<std::size_t>(wait / *speed.frame_time);
  return UnseenQueue{wait, frames, speed.overflows || 10 * frames < 8 * speed.frames.sent};
}

std::optional<double> advise_radio(const InterfaceTraits& traits, std::optional<double> reached,
                                   const Verdict& verdict) {
  if (!reached || verdict.heeds_rate.value_or(!traits.rates.empty())) return std::nullopt;
  // Without the rate that it ignores, the host assumes the slowest.
  const double assumed = verdict.heeds_rate ? slowest_rate(traits) : traits.rate;
  return is_near(*reached, assumed) ? std::nullopt : reached;
}

std::optional<double> advise_wire(const InterfaceTraits& traits, std::optional<double> carried,
                                  const Verdict& verdict) {
  // The host paces itself by a queue that it feels.
  if (!carried || (!verdict.unseen_queue && !traits.hides_queue)) return std::nullopt;
  const double usable = std::min(*carried, fastest_judged_link);
  if (traits.rate >= least_useful_share * usable && traits.rate <= *carried) return std::nullopt;
  return link_headroom * usable;
}

}  // namespace

std::optional<double> throughput_of(const Speed& speed) {
  if (!speed.frame_time) return std::nullopt;
  return 8 * static_cast<double>(speed.frame_bytes) / to_seconds(*speed.frame_time);
}

std::optional<double> radio_rate_of(const Speed& speed, const InterfaceTraits& traits,
                                    bool is_unicast) {
  if (!traits.is_radio || !speed.frame_time) return std::nullopt;
  const double taken = to_seconds(*speed.frame_time - access_time(traits.contention));
  const auto time_at = [&](double rate) {
    return to_seconds((is_unicast ? unicast_airtime : airtime)(speed.frame_bytes, rate));
  };
  if (taken < time_at(fastest_told_rate)) return std::nullopt;
  // Preambles differ, so two rates can take the same time. The one that was expected comes first.
  double rate = speed.asked_rate > 0 ? speed.asked_rate : std::max(traits.rate, 1e6);
  for (int round = 0; round < most_refinements; ++round) {
    const double ratio = time_at(rate) / taken;
    if (std::abs(ratio - 1) < close_enough) break;
    rate *= ratio;
  }
  return rate;
}

Verdict judge(const InterfaceMeasurement& measured) {
  Verdict verdict;
  if (measured.broadcasts.empty()) return verdict;
  const InterfaceTraits& traits = measured.traits;
  const Speed& slowest = measured.broadcasts.front();
  verdict.unseen_queue = unseen_queue_in(slowest);
  if (!traits.is_radio) {
    verdict.link_rate = advise_wire(traits, throughput_of(slowest), verdict);
    return verdict;
  }
  const auto reached = radio_rate_of(slowest, traits, false);
  verdict.heeds_rate =
      traits.rates.empty() ? heeds_fixed_rate(traits, reached) : heeds_chosen_rates(measured);
  verdict.link_rate = advise_radio(traits, reached, verdict);
  return verdict;
}

}  // namespace rldp::measure
