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
  std::vector<std::size_t> ends;
  do {
    waits.clear();
    ends.clear();
    for (const auto& [node, station] : stations_) {
      station.add_waits(waits);
      ends.push_back(waits.size());
    }
    const Duration wait = std::clamp(end - now(), Duration{}, tick_period);
    const timespec timeout{0, static_cast<long>(wait.count() * 1000)};
    if (ppoll(waits.data(), waits.size(), &timeout, nullptr) < 0 && errno != EINTR) {
      checked(-1, "wait for the daemons");
    }
    std::size_t next = 0;
    auto own_end = ends.begin();
    for (auto& entry : stations_) {
      bool ready = false;
      for (const std::size_t last = *own_end++; next < last; ++next) {
        ready = ready || waits[next].revents != 0;
      }
      if (!ready) continue;
      entry.second.take_messages(
          [&](ByteView payload) { witness.delivered(entry.first, payload, now()); },
          [&](MessageIndex message) { witness.withdrawn(message); });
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
  } else {
    offer(step, trial, station, witness);
  }
}

void Crew::offer(const Step& step, const Trial& trial, LiveNode& station, Witness& witness) {
  const PlannedMessage& planned = trial.traffic().messages()[step.index];
  const Flow& flow = trial.flow_of(step.index);
  if (!flow.waits(planned.bytes) && station.held_back(planned.flow)) {
    return witness.refused(step.index, now());
  }
  ++sends_;
  late_sends_ += now() - step.at > noticeably_late;
  witness.sent(step.index, now());
  station.send(planned.flow, step.index, trial.traffic().payload(step.index), flow.options);
}

std::vector<Stats> Crew::read_stats() {
  std::vector<Stats> each;
  each.reserve(stations_.size());
  for (auto& [node, station] : stations_) each.push_back(station.read_stats());
  return each;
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
