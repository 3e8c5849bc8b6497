#pragma once

#include <array>
#include <deque>
#include <map>
#include <string>

#include "protocol/base/memory_limit.hpp"
#include "protocol/messages/perishing.hpp"
#include "protocol/reliable/history.hpp"
#include "protocol/wire/packet.hpp"

namespace rldp::reliable {

/// The packets of the last while, kept to mend others' losses and to decode what is mixed with
/// them. At its bound, the least urgent go first, and of those the longest held.
class PacketStore {
 public:
  struct Held {
    Bytes bytes;
    Time born;
    /// When its lifetime ends, or it was replaced. It is still of use for decoding.
    Time expires = never;
    wire::Options options;
    /// Of a piece: its message's number.
    Sequence message = 0;
    /// When its wave left this node, or else `born`.
    Time passed;

    /// Whether it counts as perished once it has gone. A piece does not, so that its message is
    /// given up and fetched from a store at once.
    bool is_left_to_stores() const { return options.message.is_in_stores() && message == 0; }
  };

  /// What is known of one stream.
  struct Window {
    std::map<Sequence, Held> packets;
    /// The packets that outlive all newer ones, each with its expiry. Their numbers rise.
    ShortList<std::pair<Stamp, Time>, 2> outliving;
    /// The newest that has left the store while it was still of use.
    Stamp dropped;
    History history;
    /// Packets that are not held, and are known to have expired or been replaced.
    SequenceSet perished;
    /// The newest packet that is known to have marks, whether it is held or not.
    Stamp marked;
    wire::Marks marks;
    /// When we last learnt of a newer packet.
    Time changed_at = long_ago;
    /// The packet that holds the latest value, for each topic that has one here.
    std::map<std::string, Sequence, std::less<>> latest;
  };

  PacketStore(Duration retention, MemoryLimit limit) : retention_(retention), limit_(limit) {}

  /// While outdated nodes are present, packets are passed on whatever their lifetime.
  void ignore_lifetimes(bool ignores) { ignores_lifetimes_ = ignores; }
  bool is_alive(const Held& held, Time now) const {
    return now < held.expires || ignores_lifetimes_;
  }

  /// `packet` is parsed from `bytes`.
  void put(const wire::Packet& packet, Bytes bytes, Time born, wire::Options options, Time now);
  void set_passed(PacketId id, Time passed);
  void note_gone(StreamId stream, const Stamp& stamp, Time now);
  void note_marks(PacketId id, Time born, const wire::Marks& marks, Time now);
  void note_perished(StreamId stream, wire::SequenceRange range);
  /// A neighbour still works on this piece's message, so all of its pieces stay.
  void keep_message_of(PacketId piece, const Held& held, Time now);
  void forget(StreamId stream);
  void expire(Time now);

  /// The packets just before a held one, if it says that they have all expired by now.
  static std::optional<wire::SequenceRange> expired_run_before(Sequence seq, const Held& held,
                                                               Time now);

  Duration retention() const { return retention_; }
  const Held* find(PacketId id) const;
  /// Of a packet that is held.
  Duration life_left(PacketId id, Time now) const;
  const Held* find_alive(PacketId id, Time now) const;
  /// Of the newest packet that a neighbour which lacks it should hear of.
  std::optional<wire::Advert> advert(StreamId stream, const Window& window, Time now) const;
  const Window* window(StreamId stream) const;
  const std::map<StreamId, Window>& windows() const { return windows_; }

 private:
  Stamp newest(const Window& window, Time now) const;
  static void replace_earlier(Window& window, std::string_view topic, Sequence seq);
  static void note_gone(Window& window, const Stamp& stamp);
  bool is_still_in_use(PacketId id, Time arrived) const;
  static void note_outliving(Window& window, const Stamp& stamp, Time expires);
  Window& open(StreamId stream);
  void make_room(Time now);
  void drop(PacketId id, Time now);
  void forget_stalest_windows(std::size_t kept);

  /// The packets of one traffic class, the longest held first.
  struct Shelf {
    std::deque<std::pair<PacketId, Time>> arrivals;
    std::size_t memory = 0;
  };

  Duration retention_;
  MemoryLimit limit_;
  bool ignores_lifetimes_ = false;
  std::map<StreamId, Window> windows_;
  std::array<Shelf, wire::traffic_class_count> shelves_;
  /// Packets that were dropped within their lifetime. They count as perished once that ends.
  Perishing dropped_alive_;
  /// When a piece of each large message last came or was asked for.
  std::map<PacketId, Time> large_active_;
  std::size_t memory_ = 0;
};

}  // namespace rldp::reliable
