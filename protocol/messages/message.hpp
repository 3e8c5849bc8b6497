#pragma once

#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "protocol/base/bytes.hpp"
#include "protocol/base/ids.hpp"
#include "protocol/base/message_options.hpp"
#include "protocol/wire/packet.hpp"
#include "protocol/wire/receipt.hpp"

namespace rldp {

/// A whole message. `node` and `seq` identify it for good. `source` and `topic` are another node's
/// bytes: not always UTF-8, and not safe to print as they are.
struct Message {
  NodeId node{};
  Sequence seq = 0;
  std::string source;
  Channel channel = Channel::application;
  std::string topic;
  Bytes data;
  MessageOptions options;
  /// When its source's daemon read it, on our clock, as far as the nodes on the way could tell.
  Time born = long_ago;
  /// The neighbour that we got it from. Our own id for our own.
  ShortId via{};

  MessageId id() const { return {node, seq}; }
  Time expiry() const { return options.lifetime ? born + *options.lifetime : never; }
};

/// A message, as soon as it is whole, and at most once. A node's own messages are delivered too.
struct Delivery {
  std::shared_ptr<const Message> message;
  /// A latest value from before this node started, for those alone who asked for current values.
  bool predates_start = false;
  /// It came late, or from a neighbour's latest values, so no OrderedDelivery need follow.
  bool out_of_turn = false;
};

/// The same message again, once all that its source sent before it is delivered, given up, or known
/// to be a large message that is still coming. While it is behind such messages, it is in order
/// only for those who want none of them, and is given once more each time that one of them ends.
struct OrderedDelivery {
  std::shared_ptr<const Message> message;
  /// A latest value whose Delivery was out of turn.
  bool was_out_of_turn = false;
  /// The first such large message on each topic, without its data.
  std::vector<std::shared_ptr<const Message>> behind;
};

/// Messages `first` to `last` of a source were given up. Their topics are unknown. If the source
/// was never named to us, `source` is empty and the lower half of `node` is zero.
struct Gap {
  NodeId node{};
  std::string source;
  Sequence first = 0;
  Sequence last = 0;
};

using Event = std::variant<Delivery, OrderedDelivery, Gap, Receipt>;

}  // namespace rldp
