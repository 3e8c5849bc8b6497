#include "protocol/engine/handover.hpp"

#include <algorithm>

namespace rldp {
namespace {

/// Time for a neighbour to learn of a loss and to ask three times, or to answer a first hello.
constexpr Duration quiet_time = std::chrono::milliseconds(1500);

}  // namespace

void Handover::note_accepted(Time now) {
  if (neighborhood_.view(now).neighbor_count() == 0) ++unheard_;
}

void Handover::note_sent(const wire::Body& body, Time now) {
  const auto is_own = [&](const wire::Row& row) {
    return std::ranges::any_of(row.members,
                               [&](auto& m) { return owner_of(m.id.stream) == self_; });
  };
  if (std::ranges::any_of(body.rows, is_own)) active_at_ = now;
}

void Handover::note_heard(const wire::Body& body, Time now) {
  const auto asks_for_own = [&](const wire::Nack& nack) {
    return nack.addressee == self_ && owner_of(nack.stream) == self_;
  };
  if (std::ranges::any_of(body.nacks, asks_for_own)) active_at_ = now;
  if (unheard_ > 0 && neighborhood_.view(now).neighbor_count() > 0) {
    unheard_ = 0;
    active_at_ = now;
  }
}

HandoverReport Handover::report(std::size_t unsent, Time now) const {
  const bool is_alone = std::ranges::none_of(
      neighborhood_.table(), [&](const auto& entry) { return entry.second.is_present(now); });
  Time done_at = active_at_ + quiet_time;
  if (is_alone) {
    done_at = unsent + unheard_ > 0 ? started_ + quiet_time : long_ago;
  } else if (unsent + unheard_ > 0) {
    done_at = never;
  }
  return {done_at, unsent, unheard_};
}

}  // namespace rldp
