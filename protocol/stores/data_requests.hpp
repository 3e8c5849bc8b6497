#pragma once

#include <functional>
#include <optional>

#include "protocol/neighbors/neighborhood.hpp"
#include "protocol/stores/kept_store.hpp"
#include "protocol/stores/value_note.hpp"

namespace rldp::stores {

/// Asks neighbours for the data of kept messages that are known only by their fields, one message
/// at a time. It goes through all that is wanted with each neighbour in turn, and then pauses.
class DataRequests {
 public:
  /// Whether a message needs no request, as it is on its way.
  using IsComing = std::function<bool(const Message&)>;

  DataRequests(const KeptStore& store, const Neighborhood& neighborhood)
      : store_(store), neighborhood_(neighborhood) {}

  /// There is more to ask for, or someone new to ask.
  void wake(Time now);
  void pause_until(Time time) { not_before_ = time; }
  void handle(const DataReply& reply, ShortId from, Time now);
  void note_arrival(Time now);
  /// The neighbour whose data we are waiting for.
  std::optional<ShortId> giver() const { return promised_ ? peer_ : std::nullopt; }
  /// It is still arriving.
  void wait_on(Time now);
  /// When any data last came or was on its way.
  Time moved_at() const { return moved_at_; }

  Time deadline() const { return store_.wanted().empty() ? never : std::max(ask_at_, not_before_); }
  std::optional<DataRequest> poll(const IsComing& is_coming, Time now);

 private:
  using Place = KeptStore::Wanted::value_type;

  /// Returns whether there is one after the present one.
  bool take_next_peer(Time now);

  const KeptStore& store_;
  const Neighborhood& neighborhood_;
  std::optional<ShortId> peer_;
  /// Where the request under way begins and ends among the wanted.
  std::optional<Place> after_;
  std::optional<Place> through_;
  std::optional<TopicKey> promised_;
  unsigned tries_ = 0;
  Time ask_at_ = long_ago;
  Time not_before_ = long_ago;
  Time moved_at_ = long_ago;
  Duration pause_{};
  bool is_pausing_ = false;
};

}  // namespace rldp::stores
