#pragma once

// The limits that hosts and users of the engine meet. Each table's own bound stands beside it.

#include <cstddef>
#include <cstdint>

namespace rldp {

inline constexpr std::uint16_t ether_type = 0x88B5;
inline constexpr std::uint8_t wire_version = 1;

/// The longest frame sent. Onboard radios refuse more, whatever MTU they report.
inline constexpr std::size_t max_mtu = 1500;
/// Below this a full frame needs so many fragments that few would arrive whole.
inline constexpr std::size_t min_mtu = 256;
/// Ethernet pads a shorter frame, which would move its tag, so the sender pads the body instead.
inline constexpr std::size_t min_frame_bytes = 46;

inline constexpr std::size_t max_message_bytes = std::size_t{8} << 20;
inline constexpr std::size_t max_name_bytes = 64;
inline constexpr std::size_t max_topic_bytes = 255;

/// One key in use, and one on its way in or out.
inline constexpr std::size_t max_keys = 2;

}  // namespace rldp
