#include "emulation/media/live/crew.hpp"

#include <poll.h>

namespace rldp::lab {
namespace {

constexpr Duration tick_period = std::chrono::milliseconds(100);
/// The protocol's own timers are about this short, so a machine this late changes what it does.
constexpr Duration noticeably_late = std::chrono::milliseconds(50);

}  // namespace

LiveNode& Crew::add(NodeIndex node, const StationSettings& settings) {
  return stations_.try_emplace(node, settings).first->second;
}

void Crew::start() {
  for (auto& [node, station] : stations_) station.launch();
  for (auto& [node, station] : stations_) station.connect();
}

Time Crew::now() const {
  return Time{std::chrono::duration_cast<Duration>(WallClock::now() - origin_)};
}

void Crew::play(const Trial& trial, WallClock::time_point origin, Witness& witness) {
  origin_ = origin;
  for (const Step& step : trial.steps()) {
    listen_until(step.at, witness);
    take(step, trial, witness);
  }
  listen_until(trial.end(), witness);
}

void Crew::listen_until(Time end, Witness& witness) {
  std::vector<pollfd> waits;
  do {
    waits.clear();
    for (const auto& [node, station] : stations_) {
      const short events = station.has_output() ? POLLIN | POLLOUT : POLLIN;
      waits.push_back({station.descriptor(), events, 0});
    }
    const Duration wait = std::clamp(end - now(), Duration{}, tick_period);
    const timespec timeout{0, static_cast<long>(wait.count() * 1000)};
    if (ppoll(waits.data(), waits.size(), &timeout, nullptr) < 0 && errno != EINTR) {
      checked(-1, "wait for the daemons");
    }
    auto ready = waits.begin();
    for (auto& entry : stations_) {
      if ((ready++)->revents == 0) continue;
      entry.second.take_messages(
          [&](ByteView payload) { witness.delivered(entry.first, payload, now()); });
    }
    witness.tick(now());
  } while (now() < end);
}

void Crew::take(const Step& step, const Trial& trial, Witness& witness) {
  if (step.kind == Step::Kind::change_links) return witness.links_change(step.at);
  if (step.kind == Step::Kind::end_warm_up) return witness.warmed_up(read_stats());
  const bool sends = step.kind == Step::Kind::send;
  const auto found =
      stations_.find(sends ? trial.traffic().messages()[step.index].source : step.index);
  if (found == stations_.end()) return;
  LiveNode& station = found->second;
  if (step.kind == Step::Kind::stop) {
    station.stop();
  } else if (step.kind == Step::Kind::start) {
    station.launch();
    station.connect();
    witness.restarted(step.index);
  } else if (station.held_back()) {
    witness.refused(step.index, now());
  } else {
    ++sends_;
    late_sends_ += now() - step.at > noticeably_late;
    witness.sent(step.index, now());
    station.send(trial.traffic().payload(step.index));
  }
}

Stats Crew::read_stats() {
  Stats total;
  for (auto& [node, station] : stations_) add_counters(total, station.read_stats());
  return total;
}

std::vector<std::string> Crew::load_warnings() const {
  std::vector<std::string> warnings;
  if (ratio(late_sends_, sends_) > 0.05) {
    warnings.emplace_back(
        "The machine was too loaded: over 5% of the messages were sent 50 ms late.");
  }
  const auto overflowed = [](const auto& entry) { return entry.second.overflows() > 0; };
  if (std::any_of(stations_.begin(), stations_.end(), overflowed)) {
    warnings.emplace_back("The machine was too loaded: full queues lost frames or messages.");
  }
  return warnings;
}

}  // namespace rldp::lab
