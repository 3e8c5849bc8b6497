#pragma once

#include <map>
#include <span>

#include "protocol/air/backlog.hpp"
#include "protocol/air/probed_links.hpp"
#include "protocol/air/trials.hpp"
#include "protocol/link/air_meter.hpp"
#include "protocol/neighbors/neighborhood.hpp"
#include "protocol/wire/header.hpp"

namespace rldp {

/// From this broadcast rate up, copies pay too seldom for trials, or for leaving anyone out.
inline constexpr double fast_broadcast_rate = 6e6;

/// Chooses, for each frame on one radio, between a broadcast and an acknowledged copy for each
/// neighbour. Every neighbour gets one, so that nothing is lost in overhearing, with two
/// exceptions. Slow ones that other nodes serve better are left out for good, and hellos say so.
/// Pieces of a large message go only to those who may lack them.
class Copies {
 public:
  struct Recipient {
    ShortId node{};
    LinkAddress address{};
    double rate = 0;
    /// It takes every frame that it does not get for a loss.
    bool is_outdated = false;
    bool is_left_out = false;
    bool leaves_us_out = false;
    bool is_promising = false;
    /// When it last named us as a relay, asked us for repairs, and got a copy.
    Time named_us_at = long_ago;
    Time asked_at = long_ago;
    Time served_at = long_ago;
    Trials trials;

    bool is_bypassed() const { return is_left_out || leaves_us_out; }
  };

  void set_station_rate(const LinkAddress& address, double rate, Time now);
  /// Looks at the neighbours again, and tells `reach` their rates and `air` what copies cost.
  /// Returns whether `reach` has learnt something.
  bool plan(InterfaceIndex interface, const Neighborhood& neighborhood, ProbedLinks& probed,
            AirMeter& air, Time now);
  void add_left_out(InterfaceIndex interface, const Neighborhood& neighborhood,
                    std::vector<ShortId>& out) const;
  /// Any frame that was heard, before it is opened.
  void count_heard(const wire::Header& header, std::size_t bytes, Time now);
  /// Notes what a neighbour waits for, and takes out the NACKs that are not ours to answer.
  void hear(wire::Body& body, ShortId from, ShortId self, Time now);

  /// Replaces `out` with who gets a copy of the parcel. With no one it is a broadcast.
  void choose(const Parcel& parcel, const AirMeter& air, Time now, std::vector<Recipient>& out);
  /// When copies last passed a neighbour over, and when they last went at all.
  Time selected_at() const { return selected_at_; }
  Time sent_at() const { return sent_at_; }
  /// A driver learns a station's rate only by sending to it, so stations get trials in turn.
  Time trial_deadline() const { return trial_at_; }
  std::optional<Recipient> take_trial(const AirMeter& air, Time now);
  std::span<const Recipient> recipients() const { return recipients_; }

 private:
  struct Station {
    /// The driver's last few, oldest first.
    std::vector<double> readings;
    Time told;

    /// 0 if unknown.
    double rate() const;
  };

  bool list_recipients(InterfaceIndex interface, const Neighborhood& neighborhood,
                       ProbedLinks& probed, const AirMeter& air, Time now);
  bool pays_to_leave_out(Duration short_copy, const AirMeter& air) const;
  Trials::Need need_of(const Recipient& recipient, const AirMeter& air, Time now) const;
  static bool is_for(const Recipient& recipient, const Parcel& parcel, Time now);
  void leave_out_slow_ones(const ProbedLinks& probed, const AirMeter& air, Time now);

  std::map<LinkAddress, Station> stations_;
  std::vector<Recipient> recipients_;
  Time selected_at_ = long_ago;
  Time sent_at_ = long_ago;
  /// The most nodes that a broadcast reaches here, ours or a neighbour's, so that all choose alike.
  double hearers_ = 0;
  std::size_t trial_turn_ = 0;
  Time trial_at_ = never;
};

}  // namespace rldp
