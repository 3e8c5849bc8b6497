// What neighbours tell each other of the ways between a source and its audiences.
#pragma once

#include <optional>
#include <vector>

#include "protocol/wire/receipt.hpp"
#include "protocol/wire/row.hpp"

namespace rldp::wire {

inline constexpr std::size_t max_way_keys = 8;
inline constexpr std::size_t max_answered = 32;
/// In frames. It stands for no way at all.
inline constexpr double max_way_cost = 250;

/// One of a source's audiences, and how many of its nodes are served through the sender.
struct Want {
  AudienceKey key{};
  std::uint8_t members = 0;
};

/// The sender's way to a source.
struct Way {
  ShortId source{};
  /// For how long the way is still needed.
  Duration left{};
  /// The frames that a packet is expected to take along it.
  double cost = 0;
  /// Of the list of audiences, which the source sets. It wraps.
  std::uint8_t version = 0;
  std::vector<Want> wants;
  /// The neighbour from which it wants them.
  std::optional<ShortId> parent;
  /// It is a parent itself.
  bool forwards = false;
  /// Neighbours have lately come or gone, here or behind it.
  bool is_moving = false;
  /// It waits for its parent's answer.
  bool asks = false;
  NodeList answered;
};

/// Receipts on their way to a source, for one neighbour to take over.
struct ReceiptBundle {
  NodeId source{};
  ShortId addressee{};
  std::uint8_t token = 0;
  std::vector<Receipt> receipts;
};

struct BundleTaken {
  ShortId sender{};
  std::uint8_t token = 0;
};

struct Body;

bool has_way_items(const Body& body);
/// The items of one section: the adverts' marks, ways, bundles and their answers.
void write_way_items(Writer& out, const Body& body);
void read_way_items(Reader& in, Body& body);

std::size_t size_bound(const Way& way);
inline constexpr std::size_t empty_bundle_bytes = 20;
inline constexpr std::size_t bundle_taken_bytes = 9;

}  // namespace rldp::wire
