#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "protocol/link/port.hpp"
#include "protocol/neighbors/link_timing.hpp"
#include "protocol/wire/body.hpp"

namespace rldp {

inline constexpr Duration hello_interval = std::chrono::seconds(1);

/// The share of a sender's frames that arrive, from the gaps in its counter.
class LinkQuality {
 public:
  void count_frame(std::uint64_t missed_before);
  /// One that was counted as missed has come after all.
  void count_late_frame() { heard_ = std::min(heard_ + 1, sent_); }
  /// Once a hello, so that a quiet link is judged by its last 15 s or so.
  void fade();
  float value() const { return heard_ / sent_; }
  /// Whether so few frames have been heard that luck could have hidden much loss.
  bool is_young() const { return frames_ < mature_frames; }

 private:
  static constexpr unsigned mature_frames = 12;

  unsigned frames_ = 0;
  // A new link starts just short of perfect.
  float heard_ = 1.8F;
  float sent_ = 2;
};

/// How a quiet neighbour's hellos went missing over the last minute or so. A few hellos give a
/// noisy quality, which also says nothing of bursts.
class Silences {
 public:
  void count(Duration silence);
  /// Once a hello.
  void fade();
  double share_missed() const { return missed_ / (missed_ + heard_); }
  /// The chance that this many hellos in a row are lost, on a link that loses at least this share.
  double chance_of(double hellos, double least_loss) const;

 private:
  // A few hellos are taken as heard, so that a new link's first loss does not mark it.
  double heard_ = 4;
  double missed_ = 0;
  double runs_ = 0;
};

/// A node that has been heard lately, and what its hellos have said.
struct Neighbor {
  NodeId node{};
  Port port;
  Time last_heard;
  /// How many of the usual intervals we expect between its hellos.
  unsigned slowdown = 1;
  /// The part of its present silence that an earlier slowdown explains.
  Duration excused{};
  /// When it last echoed one of our challenges, when we last echoed one of its, and when
  /// the next echo is due.
  Time proven_at = long_ago;
  Time echoed_at = long_ago;
  Time echo_due = long_ago;
  LinkQuality quality_in;
  LinkTiming timing;
  /// Longer frames do not reach it, whatever its hello says.
  std::optional<std::size_t> frame_limit;
  /// Empty but in `reliable`.
  Silences silences;
  /// 0 while it does not hear us.
  float quality_out = 0;
  /// Whether its hello lists us, which it does once we are proven to it.
  bool lists_us = false;
  /// How many more of our hellos may be hurried to bring this link up.
  unsigned handshake_tries = 0;
  /// Our data goes in a way that does not reach it, so no one may count on this link.
  bool is_left_out = false;
  /// Whether its data may go as copies to only some neighbours, and whether we are not among them.
  bool is_selective = false;
  bool leaves_us_out = false;
  /// Its last hello, with all the links that are known, sorted by id.
  wire::Hello hello;
  /// False from a missed difference until the next whole list.
  bool has_whole_list = false;

  /// A frame of any kind ends its silence.
  void hear(const Port& from, Time now);
  /// Returns whether a link came, went, or changed between one-way and two-way.
  bool take_hello(wire::Hello next);
  /// There is traffic: from here on its hellos are due at the usual interval.
  void expect_usual_interval(Time now);
  /// Scaled to what it would be at the usual interval.
  Duration silence(Time now) const { return (now - last_heard - excused) / slowdown; }

  /// Whether either end has given up the link for data.
  bool is_bypassed() const { return is_left_out || leaves_us_out; }
  /// Whether it runs version 0.1.
  bool is_outdated() const { return (hello.abilities & wire::extensible) == 0; }
  /// Whether it runs version 0.1 or 0.2.
  bool is_older() const { return (hello.abilities & wire::knows_audiences) == 0; }
  /// How long it gathers requests before it answers. One to another node meanwhile cancels ours.
  Duration repair_delay(Lane lane) const;
  bool is_proven(Time now) const;
  /// Whether its silence is still likely to be loss, rather than absence.
  bool is_present(Time now) const;
  bool is_two_way(Time now) const { return quality_out > 0 && is_proven(now) && is_present(now); }
  /// Whether loss alone would seldom end the link, if hellos were this many times as far apart.
  bool bears_slowdown(unsigned times) const;
  /// The chance that it is still in range, given how long it has been silent.
  float presence(Time now) const;
};

}  // namespace rldp
