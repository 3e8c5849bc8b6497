#include "emulation/media/ns3/radio_trials.hpp"

#include <fmt/format.h>

#include "emulation/media/ns3/air.hpp"

namespace rldp::lab {
namespace {

constexpr std::size_t full_frame_bytes = 1400;
constexpr std::size_t usual_frame_bytes = 400;
constexpr double listener_spacing = 25;
constexpr std::size_t listeners = 32;
constexpr int trial_frames = 1000;

struct Reception {
  std::vector<int> frames;
  Time last;
};

/// The first node sends as fast as it can.
Reception saturate(const std::vector<Point>& places, double rate, std::size_t bytes) {
  WifiAir air(places, {.radio = RadioKind::ofdm, .rate = rate});
  Reception hearing{std::vector<int>(places.size())};
  int left = trial_frames;
  air.on_frame = [&](NodeIndex to, NodeIndex, ByteView) {
    ++hearing.frames[to];
    hearing.last = air.now();
  };
  air.on_turn = [&](NodeIndex node) {
    for (; left > 0 && air.has_room(node); --left) air.broadcast(node, Bytes(bytes));
  };
  air.wake_at(0, Time{});
  air.run_until(Time{std::chrono::minutes(1)});
  return hearing;
}

}  // namespace

std::string run_radio_trials() {
  std::vector<Point> line;
  for (std::size_t node = 0; node <= listeners; ++node) {
    line.push_back({static_cast<double>(node) * listener_spacing, 0});
  }
  std::string text;
  for (const double rate : {1e6, 2e6, 6e6, 12e6, 18e6, 24e6, 36e6, 54e6}) {
    const Reception near = saturate({{0, 0}, {5, 0}}, rate, full_frame_bytes);
    const double bits = 8.0 * full_frame_bytes * near.frames[1];
    text += fmt::format("throughput {} {} {}\n", rate, full_frame_bytes,
                        bits / to_seconds(near.last - Time{}));
    const Reception along = saturate(line, rate, usual_frame_bytes);
    for (std::size_t node = 1; node < line.size(); ++node) {
      text += fmt::format("delivery {} {} {}\n", rate, line[node].x,
                          static_cast<double>(along.frames[node]) / trial_frames);
    }
  }
  return text;
}

}  // namespace rldp::lab
