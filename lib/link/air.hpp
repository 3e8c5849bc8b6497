#pragma once

#include "lib/link/interface_traits.hpp"

namespace rldp {

/// The air around this node: what a frame costs, and how much of it is in use.
class Air {
 public:
  void set_traits(const InterfaceTraits& traits);
  /// A frame that was sent or heard.
  void count_frame(std::size_t bytes, Time now);

  /// From asking for the channel to the end of a frame of this length.
  Duration frame_time(std::size_t bytes) const;
  /// The share of the last moments that frames took, ours and our neighbours'. It passes 1 where
  /// neighbours do not share one channel.
  double busy(Time now) const;

 private:
  /// Stands in while the rate is unknown.
  double rate_ = 2e6;
  bool is_radio_ = false;
  double busy_ = 0;
  Time counted_at_ = long_ago;
};

}  // namespace rldp
