#pragma once

#include "protocol/base/ids.hpp"
#include "protocol/base/message_options.hpp"
#include "protocol/wire/marks.hpp"

namespace rldp::wire {

inline constexpr std::size_t max_further_option_bytes = 64;

/// What travels beside a packet. It is outside the bytes that are coded, so nodes that know no
/// options hold the same packet as those that do.
struct Options {
  MessageOptions message;
  /// How long the source's daemon had held the message when it made this packet.
  Duration waited{};
  /// This many packets just before it in its stream are perishable, and all have expired `grace`
  /// after it was made. So a node that lacks them knows when to stop waiting, and that it is no
  /// gap.
  Sequence perishable_run = 0;
  Duration grace{};
  /// The options that version 0.2 does not know, as they came, to be passed on.
  Bytes further;

  Marks marks() const;
  void add_marks(const Marks& marks);
  /// Adds `receipts`, `durable` and `is_kept` to the further options.
  void add_flags();

  bool is_default() const { return *this == Options{}; }
  /// Whether one of the further options must be understood by whoever delivers the message.
  bool needs_later_version() const;
  /// When a packet that was made at `born` expires.
  Time expiry(Time born) const {
    return message.lifetime ? born - waited + *message.lifetime : never;
  }

  friend bool operator==(const Options&, const Options&) = default;
};

/// `seq` is the packet's.
void write_options(Writer& out, const Options& options, Sequence seq);
Options read_options(Reader& in, Sequence seq);
std::size_t size_bound(const Options& options);

}  // namespace rldp::wire
