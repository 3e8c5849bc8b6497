#pragma once

#include <cstddef>
#include <map>

#include "daemon/api/session.hpp"

namespace rldp::daemon {

/// Gives each receipt to the connection that sent its message.
class ReceiptRoutes {
 public:
  /// Messages of all connections together. Past this, the oldest gets no more receipts.
  static constexpr std::size_t max_messages = 65536;

  explicit ReceiptRoutes(MemoryLimit limit) : bound_(limit.scaled(max_messages)) {}

  void add(Sequence seq, Session& sender);
  void remove(const Session& sender);
  void deliver(const Receipt& receipt);

 private:
  std::size_t bound_;
  std::map<Sequence, Session*> senders_;
};

}  // namespace rldp::daemon
