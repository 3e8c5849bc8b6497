#pragma once

// What a frame says, once it is opened. docs/wire.md gives the bytes.

#include <optional>
#include <string>
#include <vector>

#include "protocol/base/bytes.hpp"
#include "protocol/base/ids.hpp"
#include "protocol/base/lists.hpp"
#include "protocol/base/time.hpp"
#include "protocol/wire/hello.hpp"
#include "protocol/wire/row.hpp"
#include "protocol/wire/ways.hpp"

namespace rldp::wire {

inline constexpr std::size_t max_body_bytes = 4096;
inline constexpr std::size_t max_generation_members = 256;
inline constexpr std::size_t max_nack_ranges = 256;
inline constexpr std::uint8_t size_class_count = 5;

/// "This packet exists, and its source sent it this long ago."
struct Advert {
  PacketId id;
  Duration age{};
  Marks marks;
};

struct GenerationKey {
  std::uint8_t size_class = 0;
  GenerationId id{};

  friend bool operator==(const GenerationKey&, const GenerationKey&) = default;
  friend std::strong_ordering operator<=>(const GenerationKey&, const GenerationKey&) = default;
};

struct Term {
  StreamId stream{};
  std::uint8_t coefficient = 0;
  /// Sent only with options.
  Duration age{};
  Options options;
};

/// A linear combination within a generation, where each stream has at most one packet.
struct GenerationRow {
  GenerationKey generation;
  /// The stream whose packet set this frame off.
  StreamId trigger{};
  NodeList relays;
  std::vector<Term> terms;
  Bytes payload;
};

struct SequenceRange {
  Sequence first = 0;
  Sequence last = 0;

  friend bool operator==(const SequenceRange&, const SequenceRange&) = default;
};

/// Asks a neighbour for packets of one stream. It replaces the sender's earlier NACK for it.
struct Nack {
  /// The sender itself, to ask every neighbour.
  ShortId addressee{};
  /// Packets older than this are not wanted.
  Duration horizon{};
  StreamId stream{};
  /// Rising, and apart from each other.
  std::vector<SequenceRange> ranges;
};

/// Packets that have expired or been replaced. They will not come, and are no gap.
struct Perished {
  StreamId stream{};
  /// Rising, and apart from each other.
  std::vector<SequenceRange> ranges;
};

/// Who a squelched stream's source is, for an asker that has none of its packets.
struct Source {
  NodeId node{};
  std::string name;
};

/// Packets share the air by class: by priority, and within it messages before pieces.
using TrafficClass = std::uint8_t;
inline constexpr TrafficClass traffic_class_count = 6;

constexpr TrafficClass traffic_class(Priority priority, Lane lane) {
  return static_cast<TrafficClass>(2 * static_cast<unsigned>(priority) +
                                   static_cast<unsigned>(lane));
}

constexpr Priority priority_of_class(TrafficClass traffic_class) {
  return static_cast<Priority>(traffic_class / 2);
}

constexpr Lane lane_of_class(TrafficClass traffic_class) {
  return static_cast<Lane>(traffic_class % 2);
}

/// "This long ago, packets of this class waited too long for some node's link."
struct CongestionEvent {
  Duration age{};
  TrafficClass late_class = traffic_class(Priority::normal, Lane::messages);
};

/// "No source should send more than this many bytes a second in this class."
struct SourceLimit {
  TrafficClass traffic_class = 0;
  double rate = 0;
};

enum class NoteKind : std::uint16_t { survey = 1, latest, radio, kept, measure, roster };

/// Bytes for the sender's neighbours alone. A kind that a node does not know is passed over.
struct Note {
  NoteKind kind{};
  Bytes bytes;
};

struct Body {
  std::optional<Hello> hello;
  ShortList<Row, 1> rows;
  std::vector<GenerationRow> generation_rows;
  std::vector<Nack> nacks;
  std::vector<Advert> adverts;
  /// "I cannot give you this packet, nor any before it that you ask for."
  std::vector<Advert> squelches;
  std::vector<Source> sources;
  std::vector<Perished> perished;
  /// The latest first, and then earlier ones of more urgent classes.
  std::vector<CongestionEvent> congestion;
  std::vector<SourceLimit> limits;
  std::vector<Way> ways;
  std::vector<ReceiptBundle> bundles;
  std::vector<BundleTaken> bundles_taken;
  std::vector<Note> notes;

  /// Whether native rows go in their short form, which version 0.1 passes over.
  bool packs_rows = false;
  /// That of its most urgent part. It is for the radio, and is not sent.
  Priority priority = Priority::normal;
};

/// Replaces `out`.
void encode(const Body& body, Bytes& out);
/// Nothing, if any part breaks the format or its limits. Unknown sections are passed over.
std::optional<Body> parse_body(ByteView bytes);

/// Adds to every age in the body the time for which its frame waited to be read.
void add_wait(Body& body, Duration waited);

/// The body with empty sections of type 0 after it, to at least this length.
Bytes padded(ByteView body, std::size_t length);

/// A native row is at least this much shorter than its bound when it is packed.
inline constexpr std::size_t least_packing_gain = 10;

/// Upper bounds on what a part adds to a body, for filling a frame.
std::size_t size_bound(const Row& row);
std::size_t size_bound(const Nack& nack);
std::size_t size_bound(const Advert& advert);
std::size_t size_bound(const Perished& perished);
std::size_t size_bound(const Source& source);
std::size_t size_bound(const Note& note);

}  // namespace rldp::wire
