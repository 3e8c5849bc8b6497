#include "protocol/measure/witness.hpp"

#include <algorithm>
#include <utility>

#include "protocol/base/lists.hpp"

namespace rldp::measure {
namespace {

/// Longer than any train, with the queue behind it.
constexpr Duration asker_timeout = std::chrono::seconds(5);
/// A query may overtake a train, since a radio has one queue for broadcasts and others for
/// stations.
constexpr Duration quiet_before_answer = std::chrono::milliseconds(30);

}  // namespace

bool Witness::is_serving(Time now) const {
  return now - asked_at_ < asker_timeout;
}

void Witness::begin_train(TrainNumber train) {
  train_ = train;
  tally_ = {};
  train_start_ = never;
  owes_tally_ = false;
}

void Witness::handle(const TestFrame& frame, NodeId sender, Time arrived) {
  if (sender != alias_ || !is_serving(arrived) || frame.train < train_) return;
  if (frame.train > train_) begin_train(frame.train);
  if (tally_.received == max_train_frames) return;
  // A shaper lets the first frames through at once, and a driver needs some to find its rate.
  const bool is_settled = frame.index > frame.count / 4;
  if (tally_.received > 0 && frame.index == last_index_ + 1 && is_settled) {
    ++tally_.pairs;
    tally_.pair_time += arrived - last_arrival_;
  }
  ++tally_.received;
  last_index_ = frame.index;
  last_arrival_ = arrived;
  train_start_ = std::min(train_start_, arrived - frame.offset);
  tally_.queue_wait = arrived - frame.offset - train_start_;
}

void Witness::handle(const TallyQuery& query, ShortId from, bool is_measuring, Time now) {
  const bool is_for_us = contains(query.addressees, self_);
  if (is_measuring || (is_serving(now) && from != asker_)) {
    if (is_for_us) refusal_ = {query.alias, query.train};
    return;
  }
  asker_ = from;
  asked_at_ = now;
  if (std::exchange(alias_, query.alias) != query.alias || query.train > train_) {
    begin_train(query.train);
  }
  owes_tally_ = owes_tally_ || (is_for_us && query.train == train_);
}

void Witness::handle(const MeasurementEnd& end, ShortId from) {
  if (from == asker_ && end.alias == alias_) asked_at_ = long_ago;
}

Time Witness::deadline() const {
  if (refusal_) return long_ago;
  return owes_tally_ ? last_arrival_ + quiet_before_answer : never;
}

std::optional<TallyAnswer> Witness::poll(Time now) {
  if (deadline() > now) return std::nullopt;
  if (refusal_) return std::exchange(refusal_, std::nullopt);
  owes_tally_ = false;
  return TallyAnswer{alias_, train_, tally_};
}

}  // namespace rldp::measure
