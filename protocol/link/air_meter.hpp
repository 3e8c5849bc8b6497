#pragma once

#include "protocol/base/rate_meter.hpp"
#include "protocol/link/interface_traits.hpp"

namespace rldp {

/// The air around this node: what a frame costs, and how much of it is in use.
class AirMeter {
 public:
  /// Broadcasts go at `rate`, in bits a second. No frame is answered sooner than `least_time`.
  void set_medium(double rate, bool is_radio, Duration least_time = {});
  void set_contention(Contention contention) { access_time_ = access_time(contention); }
  /// What a copy to each neighbour costs in all, of an empty frame and of the longest. Zero if
  /// there are no copies.
  void set_copy_times(Duration empty, Duration full);
  /// The time of a frame that was sent or heard.
  void count_time(Duration taken, Time now) { busy_.add(to_seconds(taken), now); }

  bool is_radio() const { return is_radio_; }
  double rate() const { return rate_; }
  /// From asking for the channel to the end of a broadcast of this length.
  Duration broadcast_time(std::size_t bytes) const;
  /// The same on a radio, at any of its rates.
  Duration broadcast_time(std::size_t bytes, double rate) const;
  /// From asking for the channel to the end of a copy's acknowledgement.
  Duration copy_time(std::size_t bytes, double rate) const;
  /// Until every neighbour has such a frame, by the cheaper of a broadcast and copies.
  Duration frame_time(std::size_t bytes) const;
  bool sends_copies(std::size_t bytes) const { return frame_time(bytes) < broadcast_time(bytes); }
  /// The share of the last moments that frames took, ours and our neighbours'. It passes 1 where
  /// neighbours do not share one channel.
  double busy(Time now) const { return busy_.rate(now); }

 private:
  double rate_ = 2e6;
  bool is_radio_ = false;
  Duration access_time_ = access_time(Contention::long_slots);
  Duration least_time_{};
  Duration empty_copies_{};
  Duration full_copies_{};
  RateMeter busy_;
};

}  // namespace rldp
