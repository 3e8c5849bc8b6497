#pragma once

// What neighbours tell each other about their radios. docs/notes.md gives the bytes.

#include <array>
#include <optional>
#include <variant>
#include <vector>

#include "protocol/wire/body.hpp"

namespace rldp {

/// The fastest rate that a link carries, in units of 500 kbit/s. 0 is the slowest that there is.
using LinkRate = std::uint8_t;

LinkRate to_link_rate(double rate);
inline double to_rate(LinkRate link_rate) {
  return link_rate * 500e3;
}

inline constexpr std::size_t max_listed_link_rates = 32;

struct ListedLinkRate {
  /// The upper half of a short id, which is enough among one node's neighbours.
  std::uint16_t tag = 0;
  LinkRate link_rate = 0;

  friend bool operator==(const ListedLinkRate&, const ListedLinkRate&) = default;
};

inline std::uint16_t tag_of(ShortId node) {
  return static_cast<std::uint16_t>(static_cast<std::uint32_t>(node) >> 16);
}

/// Islands are joined by links of 6 Mbit/s, and again by those of 12.
inline constexpr std::array<LinkRate, 2> island_link_rates{12, 24};

struct IslandNews {
  ShortId name{};
  /// Since the node that it is named after was known to be on it.
  Duration age{};
  /// The sender has been on it for long enough to trust it.
  bool is_settled = false;
};

using Islands = std::array<IslandNews, island_link_rates.size()>;

/// One frame of a volley, which has one at each rate that its sender might choose.
struct Probe {
  wire::Mode mode = wire::Mode::unnamed;
  /// Otherwise the sender's rate is fixed, and this is its volley's only frame.
  bool tries_rates = false;
  /// Both count round: the sender's volleys, and its probes up to this one.
  std::uint8_t volley = 0;
  std::uint8_t count = 0;
  /// The rate of this frame.
  LinkRate link_rate = 0;
  /// The rate of the sender's other broadcasts.
  LinkRate rate_in_use = 0;
  /// The next volley comes within this time.
  Duration interval{};
  Islands islands;
  /// How well the sender hears others, the strongest first. Only the frame at the rate in use has
  /// it.
  std::optional<std::vector<ListedLinkRate>> heard;
};

/// Asks one neighbour to answer, so that the sender learns how long its frames queue.
struct TimingQuery {
  ShortId addressee{};
  std::uint8_t token = 0;
};

struct TimingAnswer {
  ShortId asker{};
  std::uint8_t token = 0;
  Duration held{};
};

/// The sender has lately sent frames to only some of its neighbours, so a gap in its counter is no
/// loss.
struct Selective {
  static constexpr Duration memory = std::chrono::seconds(3);
};

using RadioNote = std::variant<Probe, TimingQuery, TimingAnswer, Selective>;

wire::Note to_note(const RadioNote& note);
/// Nothing for a note of another kind, an unknown type or a broken one.
std::optional<RadioNote> parse_radio_note(const wire::Note& note);

}  // namespace rldp
