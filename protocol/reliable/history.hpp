#pragma once

#include <vector>

#include "protocol/messages/stamp.hpp"

namespace rldp::reliable {

/// A few of a stream's packets that are too old to hold, or from before our start. They let a node
/// that was away tell what it has missed from what was sent before it ran.
class History {
 public:
  void add(const Stamp& stamp);
  Stamp newest() const { return stamps_.empty() ? Stamp{} : stamps_.back(); }
  /// Rising.
  const std::vector<Stamp>& stamps() const { return stamps_; }

 private:
  std::vector<Stamp> stamps_;
};

}  // namespace rldp::reliable
