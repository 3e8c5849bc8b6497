#pragma once

// What neighbours tell each other of their stores. docs/notes.md gives the bytes.

#include <optional>
#include <variant>

#include "protocol/stores/keeping.hpp"
#include "protocol/stores/store_index.hpp"

namespace rldp::stores {

inline constexpr std::size_t max_query_ranges = 16;
/// A range with more entries is described by its parts.
inline constexpr std::size_t max_listed = 16;

struct StoreSummary {
  Fingerprint root = 0;
  /// Changes when the store gains a value late, which its neighbours may then lack too.
  std::uint8_t revision = 0;
};

struct Listed {
  std::uint32_t tag = 0;
  Sequence seq = 0;
};

/// What the asker holds in a range: every entry, or the fingerprint of each part.
struct Holding {
  using List = std::vector<Listed>;
  using Parts = std::array<Fingerprint, KeyRange::parts>;

  KeyRange range;
  std::variant<List, Parts> content;
};

struct ValueQuery {
  ShortId addressee{};
  std::vector<Holding> holdings;
};

/// A range that has been answered in full, with a bit for each part that is to be asked about.
struct RangeVerdict {
  KeyRange range;
  std::uint16_t differing_parts = 0;
};

struct Tombstone {
  TopicKey key = 0;
  Sequence seq = 0;
};

struct ValueAnswer {
  ShortId asker{};
  std::vector<RangeVerdict> verdicts;
  std::vector<Tombstone> tombstones;
  std::vector<Value> values;
  /// A message that is long or given up has no data here.
  std::vector<KeptMessage> kept;
};

inline constexpr std::size_t max_requested_keys = 24;

/// "Send me the data of the first of these kept messages that you have."
struct DataRequest {
  ShortId addressee{};
  std::vector<TopicKey> keys;
};

/// Names the message whose data is coming, or none if the sender has none of them.
struct DataReply {
  ShortId asker{};
  std::optional<TopicKey> key;
};

struct ValueNote {
  StoreSummary summary;
  std::variant<std::monostate, ValueQuery, ValueAnswer, DataRequest, DataReply> content;
};

/// Whether a message can be kept and passed on as a latest value.
bool is_value(const Message& message);

/// Values travel with their ages, so both take the time.
Bytes encode_note(const ValueNote& note, Time now);
/// Nothing, if any part breaks the format or its limits.
std::optional<ValueNote> parse_note(ByteView bytes, ShortId from, Time now);

/// Upper bounds, for filling a frame. The first is that of an empty query or answer.
inline constexpr std::size_t note_overhead_bytes = 16;
inline constexpr std::size_t verdict_bytes = 7;
inline constexpr std::size_t tombstone_bytes = 17;
std::size_t size_bound(const Holding& holding);
std::size_t size_bound(const Message& value);
std::size_t size_bound(const KeptMessage& kept);

}  // namespace rldp::stores
