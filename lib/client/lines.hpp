#pragma once

// The socket's lines, as the daemon and its clients both write them. Each ends in a newline.

#include <cstddef>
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

/// An event, with what Message has no place for.
struct AgedEvent {
  Event event;
  Age age;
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
std::string message_end(Age age);
std::string event_line(const Gap& gap);
std::string event_line(const Progress& progress);
/// The last progress of a message that expired before its end. Clients wait for `sent` to equal
/// `total`, so the total is cut to what was sent.
std::string expiry_line(const Progress& progress);

std::string send_line(std::string_view topic, std::string_view data, const Handling& handling,
                      SendOptions options);
std::string subscribe_line(const Subscription& subscription, bool current);

/// Reads a line from the daemon. Gives nothing for a kind of event that a later version added, and
/// throws Disconnected for what no rldpd would say.
std::optional<AgedEvent> parse_line(std::string_view line);
std::vector<std::string> parse_features(std::string_view status);

}  // namespace rldp::client
