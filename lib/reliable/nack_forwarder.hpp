#pragma once

#include <map>

#include "lib/algorithms/algorithm.hpp"
#include "lib/reliable/store.hpp"

namespace rldp::reliable {

/// Passes on a neighbour's NACK for packets from before our start. We have no use for them, but a
/// relay that restarts may be the only way to nodes that kept running.
class NackForwarder {
 public:
  NackForwarder(const Context& context, const Store& store) : context_(context), store_(store) {}

  void handle(const wire::Nack& nack, ShortId asker, Time now);
  /// Whether an advert is the squelch of a NACK that we forwarded, to be passed back. It is so
  /// once.
  bool answers(const wire::Advert& advert, Time now);

  Time deadline() const { return unsent_.empty() ? never : long_ago; }
  /// Adds one NACK to a body that is still empty, and returns the bytes it takes.
  std::size_t write(wire::Body& body);
  void expire(Time now);

 private:
  struct Forwarded {
    Time asked_at;
    Time horizon;
  };

  std::optional<ShortId> choose_addressee(ShortId asker, Time now);

  Context context_;
  const Store& store_;
  std::map<StreamId, Forwarded> recent_;
  std::map<StreamId, wire::Nack> unsent_;
};

}  // namespace rldp::reliable
