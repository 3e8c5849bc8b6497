#pragma once

#include <deque>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "protocol/reliable/ways.hpp"

namespace rldp::reliable {

/// Brings receipts back along the way to their source. Each node answers for those that it holds
/// until its parent has taken them.
class ReceiptReturn {
 public:
  ReceiptReturn(const Context& context, Ways& ways, const Price& price)
      : context_(context), ways_(ways), price_(price) {}

  void add_own(const Message& message, Receipt receipt, Time now);
  void hear(const wire::Body& body, ShortId from, Time now);
  void expire(Time now);
  std::optional<StrandedReceipts> poll_stranded();

  Time deadline() const;
  /// Returns the bytes taken.
  std::size_t write(wire::Body& body, std::size_t room, Time now);

 private:
  struct Queue {
    std::deque<Receipt> receipts;
    Time due = never;
    /// When a parent last took any, or the first came.
    Time moved_at;
    /// The bundle that waits for an answer holds this many of the first.
    std::size_t offered = 0;
    std::uint8_t token = 0;
    unsigned tries = 0;
    bool is_for_kept = false;
  };

  void add(NodeId source, std::vector<Receipt> receipts, Time due, Time now);
  void take(const wire::ReceiptBundle& bundle, ShortId from, Time now);
  bool is_full() const;
  /// Returns the bytes taken.
  std::size_t offer(NodeId source, Queue& queue, wire::Body& body, std::size_t room, Time now);
  void strand(NodeId source, Queue& queue);

  Context context_;
  Ways& ways_;
  const Price& price_;
  std::map<NodeId, Queue> queues_;
  std::size_t count_ = 0;
  std::uint8_t last_token_ = 0;
  /// The bundles that we have lately taken, by their senders and tokens.
  std::map<std::pair<ShortId, std::uint8_t>, Time> taken_;
  std::vector<wire::BundleTaken> owed_;
  Time owed_at_ = never;
  std::deque<StrandedReceipts> stranded_;
};

}  // namespace rldp::reliable
