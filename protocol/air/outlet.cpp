#include "protocol/air/outlet.hpp"

#include <algorithm>
#include <utility>

#include "protocol/base/limits.hpp"

namespace rldp {
namespace {

/// What a radio is taken to broadcast at, when it neither says nor shows.
constexpr double slowest_radio_rate = 1e6;
/// The slowest at 5 GHz.
constexpr double slowest_ofdm_rate = 6e6;
/// What is assumed of a radio that someone else has set up.
constexpr double unknown_radio_rate = 2e6;
/// What is assumed of a way through other networks, which mobile data and most uplinks can carry.
constexpr double unknown_path_rate = 10e6;
/// On a fast wire, it is the hosts that take the time.
constexpr Duration host_turn = std::chrono::microseconds(500);
constexpr Duration usual_wait = std::chrono::milliseconds(20);
/// The host's queue holds no more than this many full frames.
constexpr int queued_frames = 2;
/// For this long after an urgent frame, another is expected.
constexpr Duration urgency_memory = std::chrono::seconds(1);
/// The time that the host needs to have the next frame waiting.
constexpr Duration refill_time = std::chrono::milliseconds(1);

}  // namespace

void Outlet::set_traits(InterfaceTraits traits) {
  if (traits.rate != traits_.rate || traits.is_radio != traits_.is_radio) watch_ = {};
  traits_ = std::move(traits);
  air_.set_contention(traits_.contention);
  hidden_.set_rate_guessed(traits_.hides_queue && !traits_.is_radio && traits_.rate <= 0);
  if (!traits_.has_unicast) {
    copies_ = {};
    on_trial_.reset();
    air_.set_copy_times({}, {});
  }
  update_rate();
}

void Outlet::set_chosen_rate(double rate) {
  chosen_rate_ = rate;
  update_rate();
}

double Outlet::offered_rate(double wanted) const {
  if (traits_.rates.empty()) return 0;
  return *std::prev(std::upper_bound(traits_.rates.begin() + 1, traits_.rates.end(), wanted));
}

double Outlet::told_rate() const {
  if (!traits_.rates.empty()) return offered_rate(chosen_rate_);
  if (traits_.rate > 0 || !traits_.is_radio) return traits_.rate;
  return traits_.hides_queue ? slowest_radio_rate : unknown_radio_rate;
}

double Outlet::slowest_rate() const {
  return traits_.contention == Contention::short_slots ? slowest_ofdm_rate : slowest_radio_rate;
}

bool Outlet::ignores_rate() const {
  return is_slower_than_told() && (!traits_.rates.empty() || traits_.rate > slowest_rate());
}

void Outlet::update_rate() {
  if (const double rate = watch_.measured_rate().value_or(told_rate()); rate > 0) {
    air_.set_medium(rate, traits_.is_radio);
  } else if (traits_.hides_queue) {
    air_.set_medium(unknown_path_rate, false);
  } else {
    air_.set_medium(meter_.rate(), false, host_turn);
  }
}

// An urgent frame cannot pass those in the host's queue, so beside urgent traffic it is kept short.
Time Outlet::ready_at() const {
  if (traits_.hides_queue) return hidden_.ready_at();
  const bool is_kept_short = traits_.rate > 0 && left_at_ < urgent_at_ + urgency_memory;
  return is_kept_short ? left_at_ - refill_time : long_ago;
}

// Others on the channel, and more urgent parcels, may take half as long again.
Duration Outlet::backlog_wait(Priority priority, Time now) const {
  const Duration until_room = std::max(queue_wait(now), ready_at() - now);
  return backlog_.wait_for(priority, air_, now) * 3 / 2 + until_room;
}

void Outlet::note_room(Time now) {
  backlog_.expire(now);
  if (!given_) return;
  const Duration waited = now - given_->at;
  // The ages in the rest of a parcel do not show that the host has stood still.
  if (current_ && current_->expires != never && waited > usual_wait + 4 * air_.frame_time(max_mtu))
    current_.reset();
  if (traits_.rate <= 0) meter_.count(given_->bytes, waited);
  if (given_->watched_rate > 0 && waited > Duration{}) {
    watch_.count({.bytes = given_->bytes,
                  .taken = waited - access_time(traits_.contention),
                  .expected = airtime(given_->bytes, given_->watched_rate)},
                 slowest_rate(), now);
  }
  if (traits_.hides_queue) watch_.forget_if_old(now);
  update_rate();
  given_.reset();
}

void Outlet::begin_parcel(Time now) {
  current_ = backlog_.pop();
  sent_ = 0;
  copies_.choose(*current_, air_, now, recipients_);
  if (current_->kind == Parcel::Kind::probe && current_->rate == 0) spare_ = current_->frames[0];
  if (current_->query && traits_.hides_queue) hidden_.note_query(*current_->query, now);
}

std::optional<Frame> Outlet::poll(Time now) {
  if (on_trial_) return take_trial(now);
  if (!has_frame()) return trial_deadline() <= now ? take_trial(now) : std::nullopt;
  if (!current_) begin_parcel(now);
  const Parcel& parcel = *current_;
  const std::size_t turn = sent_ / parcel.frames.size();
  const Bytes& bytes = parcel.frames[sent_ % parcel.frames.size()];
  Frame frame{.bytes = bytes, .priority = parcel.priority, .expires = parcel.expires};
  given_ = {current_, bytes.size(), now};
  if (parcel.kind == Parcel::Kind::data && parcel.priority == Priority::high) urgent_at_ = now;

  Duration cost = air_.broadcast_time(bytes.size());
  if (recipients_.empty()) {
    frame.rate = offered_rate(parcel.rate > 0 ? parcel.rate : chosen_rate_);
    if (frame.rate > 0 && !is_slower_than_told()) {
      cost = air_.broadcast_time(bytes.size(), frame.rate);
    }
    if (traits_.is_radio) given_->watched_rate = frame.rate > 0 ? frame.rate : told_rate();
  } else {
    const Copies::Recipient& recipient = recipients_[turn];
    frame.to = recipient.address;
    cost = air_.copy_time(bytes.size(), recipient.rate);
  }
  if (turn > 0) {
    ++stats_->frames_sent;
    stats_->bytes_sent += bytes.size();
  }
  count_sent(cost, parcel.kind != Parcel::Kind::probe, now);
  if (++sent_ == parcel.frames.size() * std::max<std::size_t>(recipients_.size(), 1)) {
    current_.reset();
  }
  return frame;
}

std::optional<Frame> Outlet::take_trial(Time now) {
  auto station = std::exchange(on_trial_, std::nullopt);
  if (station) {
    // Both frames count only now, so that no pause comes between them.
    count_sent(2 * air_.copy_time(spare_.size(), station->rate), false, now);
  } else {
    station = on_trial_ = copies_.take_trial(air_, now);
  }
  if (!station) return std::nullopt;
  ++stats_->hellos_sent;
  stats_->hello_bytes_sent += spare_.size();
  return Frame{spare_, Priority::low, station->address};
}

void Outlet::count_sent(Duration cost, bool is_own_need, Time now) {
  left_at_ = now + std::min(queue_wait(now) + cost, queued_frames * air_.broadcast_time(max_mtu));
  air_.count_time(traits_.hides_queue ? hidden_.count_sent(cost, now) : cost, now);
  if (!is_own_need || (!traits_.is_radio && !traits_.hides_queue)) return;
  own_share_.add(to_seconds(cost), now);
}

// Of a neighbour's copies we hear only ours, so it is taken to send as many as we would.
void Outlet::count_heard(std::size_t bytes, bool is_broadcast, double rate, Time now) {
  Duration cost = air_.broadcast_time(bytes);
  if (!is_broadcast && traits_.has_unicast && air_.frame_time(bytes) < cost) {
    cost = air_.frame_time(bytes);
  } else if (rate > 0 && traits_.is_radio) {
    cost = air_.broadcast_time(bytes, rate);
  }
  air_.count_time(cost, now);
  if (given_) given_->watched_rate = 0;
  // A wire carries both ways at once.
  if (traits_.hides_queue && traits_.is_radio) hidden_.count_heard(cost, now);
}

}  // namespace rldp
