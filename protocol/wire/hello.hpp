#pragma once

// What a node tells its neighbours of itself and its links. docs/wire.md gives the bytes.

#include <optional>
#include <string>
#include <vector>

#include "protocol/base/ids.hpp"
#include "protocol/base/time.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp::wire {

inline constexpr std::size_t max_hello_links = 384;
/// Version 0.1 reads only this many, so the rest travel where it does not look.
inline constexpr std::size_t max_leading_links = 192;
inline constexpr std::size_t max_hello_echoes = 32;
inline constexpr std::size_t max_hello_sightings = 3;
inline constexpr std::size_t max_hello_requests = 32;
inline constexpr unsigned max_hello_slowdown = 3;

enum class Challenge : std::uint32_t {};
enum class KeyHint : std::uint16_t {};

/// What a hello's sender runs. `unnamed` is for an algorithm that is none of the daemon's.
enum class Mode : std::uint8_t { unnamed, reliable, paper, pdp, flood };

/// The least above 0 that a hello can tell.
inline constexpr float least_quality = 1.F / 15;

/// A neighbour of a hello's sender, with the share of frames that pass in each direction.
struct HelloLink {
  ShortId node{};
  /// 0 in a difference, for a link that has gone.
  float quality_in = 0;
  /// 0 unless the link is two-way.
  float quality_out = 0;
};

/// Returns a node's challenge to it, which shows that this hello is no recording.
struct Echo {
  ShortId node{};
  Challenge challenge{};
};

/// "A node of an earlier version is in the network, and was heard this long ago."
struct Sighting {
  NodeId node{};
  std::string name;
  Duration age{};
};

/// What a node can do, one bit for each thing. Version 0.1 announces none.
using Abilities = std::uint64_t;
/// It relays and mends what it does not understand, and reads options and notes.
inline constexpr Abilities extensible = 1;
/// It knows audiences, receipts and kept messages, which version 0.2 does not.
inline constexpr Abilities knows_audiences = 2;

/// Counts the changes to a node's list of links, and wraps.
using ListVersion = std::uint8_t;

struct Hello {
  /// Asks to be answered at once.
  bool starting = false;
  Challenge challenge{};
  std::size_t mtu = 0;
  std::vector<KeyHint> keys;
  std::string name;
  std::vector<HelloLink> links;
  std::vector<Echo> echoes;
  Mode mode = Mode::unnamed;
  /// Without any, nothing below is sent.
  Abilities abilities = 0;
  /// The next hello follows within this many of the usual intervals.
  unsigned slowdown = 1;
  /// The sender has traffic, and expects the usual interval of all. It has no slowdown itself.
  bool busy = false;
  ListVersion version = 0;
  /// If given, `links` is a difference: it has all that changed since this version, and maybe more.
  std::optional<ListVersion> base;
  /// Of version 0.1, and of 0.2.
  std::vector<Sighting> sightings;
  std::vector<Sighting> older_sightings;
  /// Neighbours that are asked for their whole list of links, and for an echo.
  std::vector<ShortId> list_requests;
  std::vector<ShortId> echo_requests;
};

void write(Writer& out, const Hello& hello);
void read(Reader& in, Hello& hello);

}  // namespace rldp::wire
