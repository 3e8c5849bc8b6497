#pragma once

#include <string>

namespace rldp::lab {

/// Measures the ofdm radio by itself, with no engine. Gives a line for each figure:
/// "throughput RATE FRAME_BYTES BITS_A_SECOND" or "delivery RATE METRES SHARE".
std::string run_radio_trials();

}  // namespace rldp::lab
