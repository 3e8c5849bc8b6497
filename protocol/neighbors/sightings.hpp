#pragma once

#include <vector>

#include "protocol/wire/hello.hpp"

namespace rldp {

inline constexpr std::size_t max_sightings = 8;

/// The nodes of one earlier version that were heard last, here or anywhere in the network. Only
/// hearing such a node makes its sighting young again, so the news dies out by itself when they
/// have gone.
class Sightings {
 public:
  void add(const wire::Sighting& sighting, Time now);
  bool any(Time now) const;
  std::vector<wire::Sighting> freshest(std::size_t count, Time now) const;

 private:
  struct Seen {
    NodeId node{};
    std::string name;
    Time at;
  };

  /// The freshest first.
  std::vector<Seen> seen_;
};

}  // namespace rldp
