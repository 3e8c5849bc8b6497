#pragma once

#include <map>
#include <span>

#include "lib/air/backlog.hpp"
#include "lib/air/reach.hpp"
#include "lib/link/air.hpp"
#include "lib/neighbors/neighborhood.hpp"

namespace rldp {

/// Chooses, for each frame on one radio, between a broadcast and an acknowledged copy for each
/// neighbour. Every neighbour gets one, so that nothing is lost in overhearing, with two
/// exceptions. Slow ones that a third node serves better are left out for good, and hellos say so.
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
    /// When it last asked something of us, and when it last got a copy.
    Time called_at = long_ago;
    Time served_at = long_ago;
  };

  void set_station_rate(const LinkAddress& address, double rate, Time now);
  /// Looks at the neighbours again, and tells `reach` their rates and `air` what copies cost.
  void plan(InterfaceIndex interface, const Neighborhood& neighborhood, Reach& reach, Air& air,
            Time now);
  /// A neighbour has asked something of us, and so listens for our frames.
  void note_call(ShortId node, Time now);

  /// Replaces `out` with who gets a copy of the parcel. With no one it is a broadcast.
  void choose(const Parcel& parcel, const Air& air, Time now, std::vector<Recipient>& out);
  /// When copies last passed a neighbour over, and when they last went at all.
  Time selected_at() const { return selected_at_; }
  Time sent_at() const { return sent_at_; }
  /// A driver learns a station's rate only by sending to it, so a few slow ones get a spare copy.
  void add_trials(const Air& air, std::vector<Recipient>& out);
  std::span<const Recipient> recipients() const { return recipients_; }

 private:
  struct Station {
    double rate = 0;
    Time told;
  };

  static bool is_for(const Recipient& recipient, const Parcel& parcel, Time now);
  void leave_out_slow_ones(const Reach& reach, const Air& air, Time now);

  std::map<LinkAddress, Station> stations_;
  std::vector<Recipient> recipients_;
  Time selected_at_ = long_ago;
  Time sent_at_ = long_ago;
  std::size_t trials_ = 0;
};

/// From asking for the channel to the end of the acknowledgement.
Duration copy_time(std::size_t bytes, double rate);

}  // namespace rldp
