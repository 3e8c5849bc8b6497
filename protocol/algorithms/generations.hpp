#pragma once

#include <bitset>
#include <map>

#include "protocol/algorithms/algorithm.hpp"
#include "protocol/coding/decoder.hpp"

namespace rldp {

/// Sources stop joining a generation at this size, and a row mixes no more.
inline constexpr std::size_t generation_size = 30;

/// Packets are mixed only with others of their class, so that a short one does not pay for a long.
std::uint8_t size_class_of(std::size_t packet_bytes);

/// Packets of different streams that are coded together, and what this node holds of them.
struct Generation {
  /// The stream in each of the decoder's columns.
  std::vector<StreamId> members;
  /// For the members that have options.
  std::map<StreamId, Arrival> arrivals;
  Decoder decoder;
  std::size_t decoded = 0;
  /// The members for which a frame has been sent or promised.
  std::bitset<Decoder::max_columns> relayed;
  Time last_active;

  std::optional<Decoder::Column> column_of(StreamId stream) const;
  bool is_open_to(StreamId stream) const {
    return members.size() < generation_size && !column_of(stream);
  }
};

/// The generations in use. They expire by time alone and ids are never judged old, so late joiners,
/// merged partitions and wrapped ids need no special care.
class Generations {
 public:
  using Key = wire::GenerationKey;

  explicit Generations(const Context& context) : context_(context) {}

  Generation* find(Key key);
  const std::map<Key, Generation>& all() const { return generations_; }

  /// The generation has no packet of this stream yet.
  void add_own(Key key, const OwnPacket& packet, Time now);
  /// Gives the packets that the row resolves to the inbox. Returns its generation if the row was
  /// innovative, else null.
  Generation* absorb(const wire::GenerationRow& row, ShortId from, Time now);
  /// A fresh combination of what we hold, with the trigger's packet in it, and no relays named.
  /// Nothing if the generation has gone, or the trigger has expired.
  std::optional<wire::GenerationRow> recode(Key key, StreamId trigger, Time now);

  void expire(Time now);
  std::vector<GenerationReport> report() const;

 private:
  Generation& open(Key key, Time now);
  bool deliver_solved(Generation& generation, ShortId from, Time now);

  Context context_;
  std::map<Key, Generation> generations_;
};

}  // namespace rldp
