#pragma once

#include <memory>
#include <optional>
#include <string>

#include "lib/messages/message.hpp"

namespace rldp {

/// An encoded packet with its id.
struct OwnPacket {
  PacketId id;
  Bytes bytes;
};

/// Numbers this node's messages and makes their packets. It cuts up one large message at a time.
class Outbox {
 public:
  Outbox(NodeId self, std::string name) : self_(self), name_(std::move(name)) {}

  bool is_large(std::size_t topic_and_data_bytes) const;
  std::shared_ptr<const Message> number(Channel channel, std::string_view topic, ByteView data);
  /// The message itself, or its manifest, after which its pieces are to be taken.
  OwnPacket first_packet(const std::shared_ptr<const Message>& message);

  bool has_pieces() const { return large_ != nullptr; }
  OwnPacket next_piece();
  std::optional<SendProgress> progress() const;

 private:
  NodeId self_;
  std::string name_;
  Sequence last_message_ = 0;
  Sequence last_piece_ = 0;
  std::shared_ptr<const Message> large_;
  std::size_t cut_bytes_ = 0;
  std::size_t cut_pieces_ = 0;
};

}  // namespace rldp
