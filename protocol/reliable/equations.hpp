#pragma once

#include <map>
#include <optional>
#include <vector>

#include "protocol/coding/decoder.hpp"
#include "protocol/wire/body.hpp"

namespace rldp::reliable {

/// Rows that mix several packets which this node lacks, until later rows resolve them. Any packets
/// may meet in a row, so the decoder's columns are lent to them as they come.
class Equations {
 public:
  struct Solved {
    PacketId id;
    Time born;
    wire::Options options;
    Bytes bytes;
  };

  /// Takes a row over missing packets only. Returns whether it was innovative.
  bool add(std::span<const wire::Member> members, ByteView payload, Time now);
  /// Frees the packet's column. Its bytes have yet to be checked.
  std::optional<Solved> poll_solved();

  bool involves(PacketId id) const { return columns_.contains(id); }
  /// Whether a row is held for this packet, so that it takes no further one.
  bool has_row_for(PacketId id) const;
  std::size_t rows_for(StreamId stream) const;
  /// Lets go of rows that have stayed unresolved, so that their packets are asked for afresh.
  void expire(Time now);
  void clear() { *this = {}; }

 private:
  struct Unknown {
    PacketId id;
    Time born;
    wire::Options options;
    /// `never` while the column is free.
    Time since = never;
  };

  Decoder::Column lend_column(const wire::Member& member, Time now);
  void free_column(Decoder::Column column);

  Decoder decoder_;
  std::vector<Unknown> unknowns_;
  std::map<PacketId, Decoder::Column> columns_;
};

}  // namespace rldp::reliable
