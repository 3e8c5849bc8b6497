#pragma once

#include <array>
#include <deque>
#include <optional>
#include <vector>

#include "protocol/messages/message.hpp"
#include "protocol/wire/options.hpp"

namespace rldp {

/// An encoded packet with its id.
struct OwnPacket {
  PacketId id;
  Bytes bytes;
  wire::Options options;
  /// Whom it is for, and what happens while the way to them is in doubt.
  std::vector<AudienceKey> keys{everyone_key};
  enum class Flooding : std::uint8_t { when_in_doubt, always, not_for_doubt };
  Flooding flooding = Flooding::when_in_doubt;
};

/// How far a large message of ours has been cut up, short of its end.
struct SendProgress {
  std::size_t bytes = 0;
  /// Its lifetime ended there.
  bool has_expired = false;
};

/// Numbers this node's messages and makes their packets. Large messages are cut up side by side,
/// one of each priority and order of size, so that none waits behind a far larger one.
class Outbox {
 public:
  Outbox(NodeId self, std::string name) : self_(self), name_(std::move(name)) {}

  /// The bytes include those of an envelope.
  bool is_large(std::size_t topic_and_data_bytes) const;
  bool has_room_for(std::size_t topic_and_data_bytes, Priority priority) const;
  std::shared_ptr<const Message> number(Channel channel, std::string_view topic, ByteView data,
                                        const MessageOptions& options, Time born);
  /// The message itself, or its manifest, after which its pieces are to be taken.
  OwnPacket first_packet(const std::shared_ptr<const Message>& message, Time now);

  bool has_pieces(Priority priority) const;
  /// Messages of one priority take turns.
  OwnPacket next_piece(Priority priority, Time now);
  void drop_expired(Time now);
  std::optional<SendProgress> progress_of(Sequence seq) const;
  std::size_t large_count() const { return large_.size(); }

 private:
  struct Cutting {
    std::shared_ptr<const Message> message;
    std::size_t cut_bytes = 0;
    std::size_t cut_pieces = 0;
  };

  /// The end of one of our streams.
  struct Tail {
    Sequence last = 0;
    /// How many of the last packets are perishable, and when they will all have expired.
    Sequence perishable_run = 0;
    Time run_expires = long_ago;
  };

  Tail& tail_of(Lane lane) { return tails_.at(static_cast<std::size_t>(lane)); }
  wire::Options options_for_next(Lane lane, const Message& message, Time now);
  OwnPacket finish(const wire::Packet& packet, const Message& message, Time now);

  NodeId self_;
  std::string name_;
  std::array<Tail, 2> tails_;
  /// At most nine, of 27 MiB together.
  std::vector<Cutting> large_;
  /// The last few that expired, with the bytes that had been cut. A host asks at once.
  std::deque<std::pair<Sequence, std::size_t>> expired_;
};

}  // namespace rldp
