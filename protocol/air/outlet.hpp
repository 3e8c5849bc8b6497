#pragma once

#include <algorithm>

#include "protocol/air/copies.hpp"
#include "protocol/air/drain_meter.hpp"
#include "protocol/air/hidden_queue.hpp"
#include "protocol/air/rate_watch.hpp"
#include "protocol/base/stats.hpp"

namespace rldp {

/// One interface: what waits for it, when it may have more, and how each frame goes.
class Outlet {
 public:
  Outlet(InterfaceIndex index, Stats& stats) : index_(index), stats_(&stats) {}

  InterfaceIndex index() const { return index_; }
  const InterfaceTraits& traits() const { return traits_; }
  void set_traits(InterfaceTraits traits);
  /// It broadcasts at its fastest rate up to this one, if it has a choice.
  void set_chosen_rate(double rate);
  /// The rate of broadcasts by the host's word, or by our guess on a radio that has none.
  double told_rate() const;
  /// Whether its broadcasts have been measured, and are far slower than they should be.
  bool is_slower_than_told() const { return watch_.measured_rate().has_value(); }
  /// Whether that is so although a rate above the slowest was asked for.
  bool ignores_rate() const;

  /// The host asks for a frame, so the last one has been taken.
  void note_room(Time now);
  Time ready_at() const;
  /// How long a frame that is given now is reckoned to wait behind those in the host's queue.
  Duration queue_wait(Time now) const { return std::max(left_at_ - now, Duration{}); }
  bool has_frame() const { return current_ || on_trial_ || !backlog_.empty(); }
  Time trial_deadline() const { return spare_.empty() ? never : copies_.trial_deadline(); }
  /// The longest that a parcel which is posted now is reckoned to wait before the host takes it.
  Duration backlog_wait(Priority priority, Time now) const;
  std::size_t waiting() const { return backlog_.size(); }
  /// Whether a hello would have to wait.
  bool has_urgent_frame() const { return current_ || on_trial_ || backlog_.has_urgent(); }
  void post(std::shared_ptr<const Parcel> parcel) { backlog_.push(std::move(parcel)); }
  std::optional<Frame> poll(Time now);

  /// `rate` is the sender's broadcast rate, or 0 if that is taken to be ours.
  void count_heard(std::size_t bytes, bool is_broadcast, double rate, Time now);
  const AirMeter& air() const { return air_; }
  /// The share of the time that our own frames have lately taken, probes apart.
  double own_share(Time now) const { return own_share_.rate(now); }

  AirMeter& air() { return air_; }
  Copies& copies() { return copies_; }
  const Copies& copies() const { return copies_; }
  HiddenQueue& hidden_queue() { return hidden_; }
  const HiddenQueue& hidden_queue() const { return hidden_; }

  /// When a proven neighbour was last heard on it.
  Time neighbor_heard = long_ago;

 private:
  /// The frame that the host was last given.
  struct Given {
    std::shared_ptr<const Parcel> parcel;
    std::size_t bytes = 0;
    Time at;
    /// The rate that it should leave at, if it is a radio's broadcast and nothing is heard
    /// meanwhile.
    double watched_rate = 0;
  };

  void begin_parcel(Time now);
  double offered_rate(double wanted) const;
  double slowest_rate() const;
  void update_rate();
  std::optional<Frame> take_trial(Time now);
  /// Probes and trials are not among our own needs.
  void count_sent(Duration cost, bool is_own_need, Time now);

  InterfaceIndex index_;
  Stats* stats_;
  InterfaceTraits traits_;
  double chosen_rate_ = 0;
  AirMeter air_;
  Backlog backlog_;
  Copies copies_;
  DrainMeter meter_;
  RateWatch watch_;
  HiddenQueue hidden_;

  /// The parcel that is leaving: each of its frames to each recipient, in that order.
  std::shared_ptr<const Parcel> current_;
  std::vector<Copies::Recipient> recipients_;
  std::size_t sent_ = 0;
  std::optional<Given> given_;
  /// When all that the host was given will have left, and when it was last given an urgent frame.
  Time left_at_ = long_ago;
  Time urgent_at_ = long_ago;
  /// A short frame that has been broadcast, so that a copy of it changes nothing.
  Bytes spare_;
  /// Who waits for the second frame of a trial.
  std::optional<Copies::Recipient> on_trial_;
  RateMeter own_share_{std::chrono::seconds(2)};
};

}  // namespace rldp
