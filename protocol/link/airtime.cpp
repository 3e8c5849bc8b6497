#include "protocol/link/airtime.hpp"

#include <algorithm>
#include <cmath>

namespace rldp {
namespace {

using std::chrono::microseconds;

/// The MAC header, LLC/SNAP and the frame check sequence.
constexpr std::size_t mac_bytes = 24 + 8 + 4;
constexpr std::size_t acknowledgement_bytes = 14;
constexpr microseconds short_gap{10};

bool is_dsss(double rate) {
  return rate < 6e6 || rate == 11e6;
}

Duration on_air(std::size_t bytes, double rate) {
  const auto bits = static_cast<double>(8 * bytes);
  if (is_dsss(rate)) return microseconds(192) + from_seconds(bits / rate);
  // Whole symbols of 4 µs hold 22 bits more. The preamble takes 20 µs and the extension 6.
  return microseconds(26) + from_seconds(4e-6 * std::ceil((bits + 22) / (4e-6 * rate)));
}

}  // namespace

Duration airtime(std::size_t frame_bytes, double rate) {
  return on_air(frame_bytes + mac_bytes, rate);
}

Duration unicast_airtime(std::size_t frame_bytes, double rate) {
  const double answer_rate = std::min(rate, is_dsss(rate) ? 2e6 : 24e6);
  return airtime(frame_bytes, rate) + short_gap + on_air(acknowledgement_bytes, answer_rate);
}

// DIFS, and half of the least contention window.
Duration access_time(Contention contention) {
  switch (contention) {
    case Contention::wide_window:
      return microseconds(50 + 310);
    case Contention::long_slots:
      break;
    case Contention::short_slots:
      // At 5 GHz a frame also lacks the extension that airtime() counts.
      return microseconds(34 + 68 - 6);
  }
  return microseconds(50 + 150);
}

}  // namespace rldp
