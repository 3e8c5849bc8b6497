#pragma once

#include "protocol/air/radio_note.hpp"

namespace rldp {

/// The nodes that links of some link rate join to this one, named by the lowest id among them.
class Island {
 public:
  Island(ShortId self, Time now) : self_(self), name_(self), changed_at_(now) {}

  ShortId name() const { return name_; }
  /// What a neighbour that such a link joins to us says. Returns whether the name changed.
  bool hear(const IslandNews& news, Time now);
  /// Returns whether the name changed, as no link is left or the news is too old.
  bool expire(bool is_alone, Time now);
  IslandNews news(Time now) const;
  /// Whether a node that said this at `heard_at` is surely on another island.
  bool excludes(const IslandNews& news, Time heard_at) const;

 private:
  ShortId self_;
  ShortId name_;
  /// When the node that it is named after was last known to be on it.
  Time known_at_;
  Time changed_at_;
};

}  // namespace rldp
