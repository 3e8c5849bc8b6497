#pragma once

// The socket's lines, as the daemon and its clients both write them. Each ends in a newline.

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <rldp/client.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace rldp::client {

/// The longest line in either direction, its newline included.
inline constexpr std::size_t max_line_bytes = std::size_t{16} << 20;

/// As much of a node's id as frames carry.
inline constexpr std::size_t node_prefix_digits = 8;

using Age = std::optional<std::chrono::milliseconds>;
using Place = std::optional<StorePlace>;

/// An event, with what Message has no place for.
struct AgedEvent {
  AnyEvent event;
  Age age;
  Place place;
};

/// A Message that does not own its bytes.
struct MessageView {
  std::string_view topic;
  std::string_view source;
  std::string_view node;
  std::uint64_t seq = 0;
  std::string_view data;
};

/// A message's line comes in two parts, since its age grows while it waits to be written. Text
/// whose escapes would make the line longer than `longest` goes as base64.
std::string message_start(const MessageView& message, std::size_t longest = max_line_bytes);
std::string message_end(Age age, Place place = std::nullopt);
/// A gap that has a place in the store is one that the quota made.
std::string event_line(const Gap& gap, Place place = std::nullopt);
std::string event_line(const Progress& progress);
std::string event_line(const Receipt& receipt);
/// The last progress of a message that expired before its end. Clients wait for `sent` to equal
/// `total`, so the total is cut to what was sent.
std::string expiry_line(const Progress& progress);

std::string send_line(std::string_view topic, std::string_view data, const Handling& handling,
                      SendOptions options, const Distribution& distribution = {});
std::string subscribe_line(const Subscription& subscription, bool current,
                           std::optional<std::uint64_t> after = std::nullopt);
/// The features without which a daemon would ignore one of these options.
std::vector<std::string_view> features_for(const Distribution& distribution,
                                           const Handling& handling);

// These read what the daemon wrote, and throw Disconnected for what no rldpd would say.

/// Gives nothing for a kind of event that has no type of its own.
std::optional<AgedEvent> parse_line(std::string_view line);
OtherEvent parse_other_event(std::string_view line);
std::vector<std::string> parse_features(std::string_view status);
/// The bytes in a reply to `get_piece`.
std::string parse_piece(std::string_view reply);

}  // namespace rldp::client
