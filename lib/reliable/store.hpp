#pragma once

#include <deque>
#include <map>
#include <string>

#include "lib/messages/sequence_set.hpp"
#include "lib/reliable/history.hpp"
#include "lib/reliable/tempo.hpp"
#include "lib/wire/packet.hpp"

namespace rldp::reliable {

/// The packets of the last while, kept to mend others' losses and to decode what is mixed with
/// them. At its bound, the longest held go first.
class Store {
 public:
  struct Held {
    Bytes bytes;
    Time born;
    /// When its lifetime ends, or it was replaced. It is still of use for decoding.
    Time expires = never;
    wire::Options options;
    /// Of a piece: its message's number.
    Sequence message = 0;
    /// When its wave left this node, or else `born`. It is `never` while it waits to be relayed.
    Time passed;
  };

  /// What is known of one stream.
  struct Window {
    std::map<Sequence, Held> packets;
    /// The newest that has no lifetime.
    Stamp newest_lasting;
    History history;
    /// Packets that are not held, and are known to have expired or been replaced.
    SequenceSet perished;
    /// When we last learnt of a newer packet.
    Time changed_at = long_ago;
    /// The packet that holds the latest value, for each topic that has one here.
    std::map<std::string, Sequence, std::less<>> latest;
  };

  explicit Store(Duration retention) : retention_(retention) {}

  /// While outdated nodes are present, packets are passed on whatever their lifetime.
  void ignore_lifetimes(bool ignores) { ignores_lifetimes_ = ignores; }
  bool is_alive(const Held& held, Time now) const {
    return now < held.expires || ignores_lifetimes_;
  }

  /// `packet` is parsed from `bytes`.
  void put(const wire::Packet& packet, Bytes bytes, Time born, wire::Options options, Time now);
  void set_passed(PacketId id, Time passed);
  void note_gone(StreamId stream, const Stamp& stamp, Time now);
  void note_perished(StreamId stream, wire::SequenceRange range);
  /// A neighbour still works on this piece's message, so all of its pieces stay.
  void keep_message_of(PacketId piece, const Held& held, Time now);
  void forget(StreamId stream);
  void expire(Time now);

  Duration retention() const { return retention_; }
  const Held* find(PacketId id) const;
  const Held* find_alive(PacketId id, Time now) const;
  /// The newest packet that a neighbour which lacks it should hear of.
  Stamp newest(const Window& window, Time now) const;
  const Window* window(StreamId stream) const;
  const std::map<StreamId, Window>& windows() const { return windows_; }

 private:
  static void replace_earlier(Window& window, std::string_view topic, Sequence seq);
  static void note_gone(Window& window, const Stamp& stamp);
  bool is_still_in_use(PacketId id, Time arrived) const;
  void drop(PacketId id);

  Duration retention_;
  bool ignores_lifetimes_ = false;
  std::map<StreamId, Window> windows_;
  std::deque<std::pair<PacketId, Time>> arrivals_;
  /// When a piece of each large message last came or was asked for. The pieces' bound is theirs.
  std::map<PacketId, Time> large_active_;
  std::size_t memory_ = 0;
};

inline Urgency urgency_of(PacketId id, const Store::Held& held) {
  return Urgency::of(held.options.message, lane_of(id.stream));
}

}  // namespace rldp::reliable
