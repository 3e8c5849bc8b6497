#pragma once

#include <string>

#include "protocol/air/probed_links.hpp"
#include "protocol/link/airtime.hpp"
#include "protocol/neighbors/neighborhood.hpp"

namespace rldp {

/// Picks the broadcast rate that takes the least air for each node reached, among those that keep
/// every node that needs us. It slows down at once, and speeds up when it has been sure for a
/// while.
class RateChoice {
 public:
  /// The rates that the radios offer, rising. With none there is nothing to choose.
  void set_rates(const std::vector<double>& rates, Contention contention, Time now);
  /// `frame_bytes` is the usual length of a frame here.
  void update(ProbedLinks& probed, const Neighborhood& neighborhood, std::size_t frame_bytes,
              Time now);

  /// The rates that are tried, rising.
  const std::vector<double>& ladder() const { return ladder_; }
  /// Version 0.1 would count every probe that it misses as a loss.
  bool tries_rates() const { return ladder_.size() > 1 && cause_ != Cause::outdated; }
  /// 0 if there is nothing to choose.
  double rate() const { return ladder_.empty() ? 0 : ladder_[rung_]; }
  LinkRate link_rate_of(std::size_t rung) const {
    return rung == 0 ? 0 : to_link_rate(ladder_[rung]);
  }
  /// Whether a neighbour has just been left behind, which its hellos cannot show yet.
  bool has_left(const ProbedLinks::Peer& peer, Time now) const;
  std::string reason(const Neighborhood& neighborhood) const;

 private:
  enum class Cause : std::uint8_t { starting, searching, outdated, needed, cheapest, fastest };

  struct Verdict {
    std::size_t rung = 0;
    Cause cause = Cause::searching;
    ShortId node{};
  };

  Verdict decide(const ProbedLinks& probed, const Neighborhood& neighborhood,
                 std::size_t frame_bytes, Time now) const;
  void doubt_weak_links(ProbedLinks& probed, const Neighborhood& neighborhood, Time now) const;

  std::vector<double> ladder_;
  Contention contention_ = Contention::long_slots;
  std::size_t rung_ = 0;
  Cause cause_ = Cause::starting;
  ShortId cause_node_{};
  Time began_at_;
  Time changed_at_;
  Time sped_up_at_ = long_ago;
  /// Since when a faster rate has seemed better.
  Time tempted_at_ = never;
};

}  // namespace rldp
