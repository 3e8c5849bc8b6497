#include "emulation/media/live/crew.hpp"

#include <poll.h>

#include <algorithm>
#include <utility>

namespace rldp::lab {
namespace {

constexpr Duration tick_period = std::chrono::milliseconds(100);
/// The protocol's own timers are about this short, so a machine this late changes what it does.
constexpr Duration noticeably_late = std::chrono::milliseconds(50);

}  // namespace

Crew::Crew(const Trial& trial, std::string topic) : trial_(trial), topic_(std::move(topic)) {
  for (const std::string& name : trial.network().names()) names_.push_back(daemon_name(name));
}

LiveNode& Crew::add(NodeIndex node, StationSettings settings) {
  const Scenario& scenario = trial_.scenario();
  settings.name = trial_.network().names().at(node);
  settings.topics = topics_heard_by(scenario, node, topic_);
  settings.catch_up = scenario.catch_up;
  if (!has_durable_flow(scenario)) settings.state.clear();
  return stations_.try_emplace(node, std::move(settings)).first->second;
}

void Crew::start() {
  for (auto& [node, station] : stations_) station.launch();
  for (auto& [node, station] : stations_) station.connect();
}

Time Crew::now() const {
  return Time{std::chrono::duration_cast<Duration>(WallClock::now() - origin_)};
}

void Crew::play(WallClock::time_point origin, CrewObserver& observer) {
  origin_ = origin;
  for (const Step& step : trial_.steps()) {
    listen_until(step.at, observer);
    take(step, observer);
  }
  listen_until(trial_.end(), observer);
}

void Crew::listen_until(Time end, CrewObserver& observer) {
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
      if (ready) take_news(entry.first, entry.second, observer);
    }
    observer.tick(now());
  } while (now() < end);
}

void Crew::take_news(NodeIndex node, LiveNode& station, CrewObserver& observer) {
  station.take_messages(
      {.on_message = [&](ByteView payload) { observer.delivered(node, payload, now()); },
       .on_expired = [&](MessageIndex message) { observer.withdrawn(message); },
       .on_receipt =
           [&](MessageIndex message, const std::string& from) {
             const auto named = std::find(names_.begin(), names_.end(), from);
             if (named == names_.end()) return;
             observer.confirmed(message, static_cast<NodeIndex>(named - names_.begin()));
           }});
}

FlowRequest Crew::request_for(std::size_t index) const {
  const Flow& flow = trial_.scenario().flows[index];
  const MessageOptions& options = flow.options;
  FlowRequest request{
      topic_of(trial_.scenario(), index, topic_),
      {.priority = static_cast<client::Priority>(options.priority), .latest = options.latest},
      {}};
  std::optional<Duration> lifetime = options.lifetime;
  if (trial_.has_all_options()) {
    request.distribution = {.only_subscribers = flow.only_subscribers,
                            .receipts = options.receipts,
                            .durable = options.durable};
    for (const NodeIndex node : flow.to) request.distribution.to.push_back(names_[node]);
    // A host's own store should not hold a run's messages for a day.
    if (options.durable && !lifetime) lifetime = trial_.scenario().length();
  }
  if (lifetime) request.handling.lifetime = std::chrono::ceil<std::chrono::milliseconds>(*lifetime);
  return request;
}

void Crew::take(const Step& step, CrewObserver& observer) {
  if (step.kind == Step::Kind::change_links) return observer.links_change(step.at);
  if (step.kind == Step::Kind::end_warm_up) return observer.warmed_up(read_stats());
  const bool sends = step.kind == Step::Kind::send;
  const auto found =
      stations_.find(sends ? trial_.traffic().messages()[step.index].source : step.index);
  if (found == stations_.end()) return;
  LiveNode& station = found->second;
  if (step.kind == Step::Kind::stop) {
    station.stop();
  } else if (step.kind == Step::Kind::start) {
    station.launch();
    station.connect();
    observer.restarted(step.index);
  } else {
    offer(step, station, observer);
  }
}

void Crew::offer(const Step& step, LiveNode& station, CrewObserver& observer) {
  const PlannedMessage& planned = trial_.traffic().messages()[step.index];
  const Flow& flow = trial_.flow_of(step.index);
  if (!flow.waits(planned.bytes) && station.held_back(planned.flow)) {
    return observer.refused(step.index, now());
  }
  ++sends_;
  late_sends_ += now() - step.at > noticeably_late;
  observer.sent(step.index, now());
  station.send(planned.flow, step.index, trial_.traffic().payload(step.index),
               request_for(planned.flow));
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
