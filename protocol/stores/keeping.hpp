// What the engine asks of a host that has a disk. The engine decides what is kept, and for how
// long.
#pragma once

#include <cstdint>
#include <memory>
#include <variant>
#include <vector>

#include "protocol/messages/message.hpp"

namespace rldp {

/// The engine holds the data of a kept message up to this length, and loads longer data when asked.
inline constexpr std::size_t max_held_data_bytes = 1024;

struct StateConfig {
  /// For the durable messages' data and fields together.
  std::uint64_t quota_bytes = 0;
  /// The ids that this node had in its last starts.
  std::vector<NodeId> earlier_lives;
};

struct KeptMessage {
  std::shared_ptr<const Message> message;
  std::size_t data_bytes = 0;
  /// If not, it is only carried, and never delivered, listed or confirmed here.
  bool is_for_us = true;
  /// Whether it is offered to neighbours. A large one is not, once all whom it names have it.
  bool is_passed_on = true;
  /// The quota has pushed its data out. It is remembered so that it is not fetched again.
  bool is_given_up = false;
};

/// Write this durable message. The task comes before the message's Delivery.
struct Keep {
  KeptMessage kept;
  /// Whether a Delivery of it is still to come.
  bool is_news = false;
};

/// Store that it is no longer passed on.
struct Rest {
  MessageId id;
};

/// Delete a message that has expired. For any other, drop the data and store that it is given up.
struct Discard {
  MessageId id;
  bool has_expired = false;
};

/// Read its data, for Engine::handle_loaded().
struct Load {
  MessageId id;
};

using StoreTask = std::variant<Keep, Rest, Discard, Load>;

}  // namespace rldp
