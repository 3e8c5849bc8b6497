#include "protocol/neighbors/neighbor.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/neighbors/link_lists.hpp"

namespace rldp {
namespace {

/// A busy link is judged by about this many frames.
constexpr float quality_window_frames = 128;
/// A longer gap is an absence, and says little about the link as it is now.
constexpr std::uint64_t max_counted_gap = 12;
constexpr float fade_per_hello = 0.93F;
constexpr double silence_fade_per_hello = 0.98;

/// Bounds how long held-back recordings can keep a departed node alive.
constexpr Duration proof_lifetime = std::chrono::seconds(120);

constexpr Duration longest_interval = hello_interval * 11 / 10;
/// Silence runs from the last frame of any kind.
constexpr Duration min_silence = std::chrono::seconds(3);
constexpr Duration max_silence = std::chrono::seconds(10);
/// A neighbour is dropped when loss alone would explain its silence less often than this.
constexpr double silence_by_loss = 0.002;
/// One that misses more of its hellos than this has the longest silence, so that it does not flap.
constexpr double lossy_share = 0.2;
/// The prior chance that a neighbour leaves within one hello interval.
constexpr double departure_chance = 0.03;
constexpr double min_loss = 0.01;
/// A neighbour with fewer links than this may have no other way, so a lucky start must not make
/// its first lost hellos look like a departure.
constexpr std::size_t few_links = 5;
constexpr double young_loss = 0.25;
/// Versions 0.1 and 0.2 mend pieces in rounds.
constexpr Duration older_piece_round = std::chrono::milliseconds(300);

double chance_lost(const Neighbor& neighbor, double hellos) {
  const bool is_doubted = neighbor.hello.mode == wire::Mode::reliable &&
                          neighbor.quality_in.is_young() && neighbor.hello.links.size() < few_links;
  const double loss = std::clamp(1.0 - neighbor.quality_in.value(),
                                 is_doubted ? young_loss : min_loss, 1 - min_loss);
  return neighbor.silences.chance_of(hellos, loss);
}

}  // namespace

void LinkQuality::count_frame(std::uint64_t missed_before) {
  frames_ = std::min(frames_ + 1, mature_frames);
  heard_ += 1;
  sent_ += static_cast<float>(1 + std::min(missed_before, max_counted_gap));
  if (sent_ > quality_window_frames) {
    heard_ *= quality_window_frames / sent_;
    sent_ = quality_window_frames;
  }
}

void LinkQuality::fade() {
  heard_ *= fade_per_hello;
  sent_ *= fade_per_hello;
}

void Silences::count(Duration silence) {
  const auto missed = (silence - hello_interval / 2) / hello_interval;
  if (missed <= 0) return;
  missed_ += static_cast<double>(missed);
  runs_ += 1;
}

void Silences::fade() {
  heard_ = heard_ * silence_fade_per_hello + 1;
  missed_ *= silence_fade_per_hello;
  runs_ *= silence_fade_per_hello;
}

double Silences::chance_of(double hellos, double least_loss) const {
  const double begins = std::clamp(runs_ / heard_, least_loss, 1.0);
  const double goes_on = std::max((missed_ - runs_) / (missed_ + 1), least_loss);
  return begins * std::pow(goes_on, hellos - 1);
}

void Neighbor::hear(const Port& from, Time now) {
  if (hello.mode == wire::Mode::reliable) silences.count(silence(now));
  port = from;
  last_heard = now;
  excused = {};
}

bool Neighbor::take_hello(wire::Hello next) {
  bool reshaped = false;
  if (next.base) {
    const auto behind = [&](wire::ListVersion version) {
      return static_cast<wire::ListVersion>(next.version - version);
    };
    has_whole_list = has_whole_list && behind(hello.version) <= behind(*next.base);
    reshaped = apply_difference(hello.links, next.links);
  } else {
    has_whole_list = true;
    reshaped = replace_links(hello.links, std::move(next.links));
  }
  next.links = std::move(hello.links);
  hello = std::move(next);
  slowdown = hello.slowdown;
  quality_in.fade();
  timing.fade();
  silences.fade();
  return reshaped;
}

void Neighbor::expect_usual_interval(Time now) {
  excused = now - last_heard - silence(now);
  slowdown = 1;
}

Duration Neighbor::repair_delay(Lane lane) const {
  return is_older() && lane == Lane::pieces ? older_piece_round : Duration{};
}

bool Neighbor::is_proven(Time now) const {
  return now - proven_at < proof_lifetime;
}

bool Neighbor::is_present(Time now) const {
  if (now - last_heard >= max_silence) return false;
  const Duration silent = silence(now);
  return silent < min_silence || silences.share_missed() > lossy_share ||
         chance_lost(*this, to_seconds(silent) / to_seconds(hello_interval) - 1) > silence_by_loss;
}

bool Neighbor::bears_slowdown(unsigned times) const {
  const auto hellos = max_silence / (longest_interval * times);
  const double loss = 1.0 - std::min(quality_in.value(), quality_out);
  return silences.chance_of(static_cast<double>(hellos), loss) <= silence_by_loss;
}

float Neighbor::presence(Time now) const {
  const auto missed = static_cast<double>(silence(now) / longest_interval);
  if (missed == 0) return 1;
  const double by_loss = chance_lost(*this, missed);
  return static_cast<float>(by_loss / (by_loss + departure_chance * missed));
}

}  // namespace rldp
