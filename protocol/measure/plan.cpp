#include "protocol/measure/plan.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "protocol/base/limits.hpp"
#include "protocol/base/lists.hpp"

namespace rldp::measure {
namespace {

using std::chrono::milliseconds;

constexpr std::array<std::size_t, 6> usual_lengths{100, min_mtu, 512, 1024, 1280, 1400};
/// Those that the engine chooses among, beside the slowest.
constexpr std::array asked_rates{6e6, 12e6, 18e6, 36e6};

/// Nothing is known of the link at first, so trains start short and grow.
constexpr std::size_t first_frames = 4;
constexpr std::size_t growth = 4;
/// In a shorter train, chance alone may keep it from bringing more frames than the one before.
constexpr std::size_t telling_frames = 64;
constexpr std::size_t least_pairs = 2;

/// Loss is counted with frames this much further apart than they need be, so that none queue.
constexpr double pacing_slack = 1.5;
constexpr Duration least_gap = milliseconds(2);
constexpr Duration blind_gap = milliseconds(15);
constexpr std::size_t least_paced_frames = 8;
constexpr std::size_t counted_frames = 50;
constexpr std::size_t narrowing_frames = 12;
/// Long frames count as dropped if the loss of shorter ones explains it less often than this.
constexpr double chance_of_false_edge = 1e-4;

std::size_t frames_within(Duration time, Duration each) {
  return static_cast<std::size_t>(time / each);
}

}  // namespace

Plan::Plan(InterfaceMeasurement setting) : result_(std::move(setting)) {
  for (const std::size_t length : usual_lengths) {
    if (length < result_.mtu) lengths_.push_back(length);
  }
  lengths_.push_back(result_.mtu);
  if (witnesses().empty()) train_.reset();
}

std::vector<std::size_t> Plan::witnesses() const {
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < result_.neighbors.size(); ++place) {
    if (result_.neighbors[place].participation == Participation::measured) places.push_back(place);
  }
  return places;
}

void Plan::drop(std::size_t witness, Participation reason) {
  result_.neighbors.at(witness).participation = reason;
}

void Plan::take(std::size_t sent, const Tallies& tallies) {
  if (tallies.empty() || !train_) return train_.reset();
  switch (stage_) {
    case Stage::greeting:
      return scout(result_.mtu);
    case Stage::scouting:
      return take_scouting(tallies);
    case Stage::timing:
      return take_timing(sent, tallies);
    case Stage::counting:
      return take_counting(sent, tallies);
    case Stage::narrowing:
      break;
  }
  const auto tally = tallies.find(edge_.witness);
  if (tally == tallies.end()) return train_.reset();
  (tally->second.received > 0 ? edge_.passing : edge_.failing) = train_->frame_bytes;
  narrow();
}

void Plan::scout(std::size_t frame_bytes) {
  stage_ = Stage::scouting;
  train_ = {frame_bytes, first_frames, blind_gap, result_.chosen_rate};
}

void Plan::take_scouting(const Tallies& tallies) {
  const std::size_t length = train_.value().frame_bytes;
  const bool reaches_all =
      std::ranges::all_of(tallies, [](const auto& each) { return each.second.received > 0; });
  if (reaches_all || length <= min_mtu) return list_timed_trains(length);
  scout(*std::prev(std::ranges::find(lengths_, length)));
}

void Plan::list_timed_trains(std::size_t frame_bytes) {
  stage_ = Stage::timing;
  const std::vector<double>& rates = result_.traits.rates;
  if (rates.empty()) listed_.push_back({frame_bytes, first_frames});
  for (const double rate : rates) {
    if (rate == rates.front() || rate == result_.chosen_rate || contains(asked_rates, rate)) {
      listed_.push_back({.frame_bytes = frame_bytes, .frames = first_frames, .rate = rate});
    }
  }
  for (const std::size_t witness : witnesses()) {
    if (!result_.traits.has_unicast) break;
    listed_.push_back({.frame_bytes = frame_bytes, .frames = first_frames, .to = witness});
  }
  take_listed_train();
}

bool Plan::take_listed_train() {
  if (listed_.empty()) return false;
  train_ = listed_.front();
  listed_.pop_front();
  return true;
}

/// All hear a radio's broadcast at the same time. Elsewhere each has its own way, and the slowest
/// sets the pace.
TrainTally Plan::clearest(const Tallies& tallies) const {
  const auto rank = [&](const auto& entry) {
    const TrainTally& tally = entry.second;
    const bool is_timed = !result_.traits.is_radio && tally.pairs >= least_pairs;
    return std::tuple(is_timed ? tally.frame_time() : Duration{}, tally.pairs, tally.received);
  };
  return std::ranges::max_element(tallies, {}, rank)->second;
}

void Plan::take_timing(std::size_t sent, const Tallies& tallies) {
  const Train train = train_.value();
  TrainTally tally = clearest(tallies);
  if (train.to) tally = tallies.contains(*train.to) ? tallies.at(*train.to) : TrainTally{};
  const bool is_timed = tally.pairs >= least_pairs;
  if (train.gap > Duration{}) {
    // If all of it passed, it shows only how fast it was sent.
    if (is_timed && 10 * tally.received < 9 * sent) speed_.frame_time = tally.frame_time();
    return end_timing(train);
  }
  if (tally.pairs >= most_pairs_) {
    most_pairs_ = tally.pairs;
    speed_ = {train.rate, train.frame_bytes, {sent, tally.received}};
    if (is_timed) speed_.frame_time = tally.frame_time();
  }
  speed_.queue_wait = tally.queue_wait;
  const bool has_grown = 2 * tally.received > 3 * std::exchange(last_received_, tally.received);
  const bool is_stuck = !has_grown && train.frames >= telling_frames;
  const bool is_unheard = tally.received == 0 && train.frames > first_frames;
  const std::size_t fitting =
      frames_within(usual_train_time, speed_.frame_time.value_or(blind_gap));
  speed_.overflows = is_stuck && 2 * tally.received < sent && speed_.frame_time;
  if (speed_.overflows) return overfill(train, fitting);

  const std::size_t next = std::min({growth * train.frames, fitting, max_train_frames});
  if (is_stuck || is_unheard || sent < train.frames || 4 * next <= 5 * train.frames)
    return end_timing(train);
  train_ = train;
  train_->frames = next;
}

/// What a short queue lets through of one burst is too little to time, and a shaper may let much of
/// that pass at once. So the queue is kept full for the time of a train.
void Plan::overfill(Train train, std::size_t fitting) {
  train.frames = std::clamp(fitting * 3 / 2, first_frames, max_train_frames);
  train.gap = usual_train_time / static_cast<Duration::rep>(train.frames);
  train_ = train;
}

void Plan::end_timing(const Train& train) {
  if (train.to) {
    result_.neighbors.at(*train.to).unicast = speed_;
  } else {
    result_.broadcasts.push_back(speed_);
  }
  most_pairs_ = last_received_ = 0;
  if (!take_listed_train()) list_counted_trains();
}

Train Plan::paced_train(std::size_t frame_bytes, std::size_t most_frames) const {
  const auto usual = std::ranges::find(result_.broadcasts, result_.chosen_rate, &Speed::asked_rate);
  Duration gap = blind_gap;
  if (usual != result_.broadcasts.end() && usual->frame_time) {
    const double share = static_cast<double>(frame_bytes) / static_cast<double>(usual->frame_bytes);
    gap = std::max(least_gap, from_seconds(pacing_slack * share * to_seconds(*usual->frame_time)));
  }
  return {frame_bytes,
          std::clamp(frames_within(usual_train_time, gap), least_paced_frames, most_frames), gap,
          result_.chosen_rate};
}

void Plan::list_counted_trains() {
  stage_ = Stage::counting;
  for (const std::size_t length : lengths_) listed_.push_back(paced_train(length, counted_frames));
  take_listed_train();
}

void Plan::take_counting(std::size_t sent, const Tallies& tallies) {
  for (const auto& [witness, tally] : tallies) {
    if (sent == 0) break;
    result_.neighbors.at(witness).losses.push_back(
        {train_.value().frame_bytes, {sent, tally.received}});
  }
  if (take_listed_train()) return;
  const auto edge = lowest_edge();
  if (!edge) return train_.reset();
  stage_ = Stage::narrowing;
  edge_ = *edge;
  narrow();
}

std::optional<Plan::Edge> Plan::lowest_edge() const {
  std::optional<Edge> lowest;
  for (const std::size_t witness : witnesses()) {
    const auto& losses = result_.neighbors[witness].losses;
    std::size_t failing = losses.size();
    double lost = 0;
    for (; failing > 0 && losses[failing - 1].frames.received == 0; --failing) {
      lost += static_cast<double>(losses[failing - 1].frames.sent);
    }
    if (failing == 0 || failing == losses.size()) continue;
    const LengthLoss& passing = losses[failing - 1];
    if (std::pow(passing.frames.loss(), lost) > chance_of_false_edge) continue;
    if (lowest && lowest->passing <= passing.frame_bytes) continue;
    lowest = {witness, passing.frame_bytes, losses[failing].frame_bytes};
  }
  return lowest;
}

void Plan::narrow() {
  result_.frame_limit = edge_.passing;
  if (edge_.failing - edge_.passing <= 1) return train_.reset();
  train_ = paced_train((edge_.passing + edge_.failing) / 2, narrowing_frames);
}

}  // namespace rldp::measure
