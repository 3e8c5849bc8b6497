#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "protocol/base/memory_limit.hpp"
#include "protocol/messages/message.hpp"
#include "protocol/messages/stamp.hpp"
#include "protocol/wire/options.hpp"

namespace rldp {

/// What came with a packet.
struct Arrival {
  /// When its source made it. Algorithms that know no ages give the present.
  Time born;
  wire::Options options;
  ShortId via{};
};

/// The message that a whole packet holds, or the start of the one that a manifest announces.
Message message_in(const wire::Packet& packet, const Arrival& arrival);

/// Puts large messages together from their manifests and pieces, which come in any order.
class Assembly {
 public:
  explicit Assembly(MemoryLimit limit);

  /// The manifest's id, which is the message's.
  static PacketId message_id(const wire::Packet& part);

  /// Returns the message if this part completed it.
  std::shared_ptr<const Message> add(const wire::Packet& part, const Arrival& arrival, Time now);
  void drop(PacketId message);
  /// Drops what `is_stalled`, given its id and when it last made progress, and then the stalest
  /// while over the bounds. Returns the messages dropped.
  std::vector<PacketId> drop_stalled(const std::function<bool(PacketId, Time)>& is_stalled);
  bool is_over_bounds() const;
  /// A source's messages that lack a piece which was given up. `lost` is the last such piece.
  std::vector<PacketId> broken_by(ShortId source, const Stamp& lost, Time now) const;
  /// When the oldest of a source's messages was sent, of those whose manifest has come.
  Time oldest_born(ShortId source) const;
  /// When a part of any of a source's unfinished messages last came.
  Time last_progress(ShortId source) const;

 private:
  struct Piece {
    Sequence seq = 0;
    Bytes data;
  };

  struct Parts {
    std::optional<Message> head;
    std::size_t total_bytes = 0;
    std::map<std::size_t, Piece> pieces;
    std::size_t piece_bytes = 0;
    Time last_progress;

    bool is_complete() const;
    bool is_broken_by(const Stamp& lost, Time now) const;
    std::size_t memory() const;
  };

  std::size_t max_bytes_;
  std::map<PacketId, Parts> messages_;
  std::size_t memory_ = 0;
};

}  // namespace rldp
