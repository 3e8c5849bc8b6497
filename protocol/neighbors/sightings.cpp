#include "protocol/neighbors/sightings.hpp"

#include <algorithm>

namespace rldp {
namespace {
/// News ages by about 0.7 s a hop, so this serves networks some 60 hops across.
constexpr Duration sighting_lifetime = std::chrono::seconds(50);
}  // namespace

void Sightings::add(const wire::Sighting& sighting, Time now) {
  const Time at = now - sighting.age;
  // A node that restarts has a new id under its old name, and is named once.
  const auto known = std::find_if(seen_.begin(), seen_.end(), [&](const Seen& seen) {
    return seen.node == sighting.node || (!seen.name.empty() && seen.name == sighting.name);
  });
  if (known != seen_.end()) {
    if (known->at >= at) return;
    seen_.erase(known);
  }
  const auto older =
      std::find_if(seen_.begin(), seen_.end(), [&](const Seen& seen) { return seen.at < at; });
  seen_.insert(older, {sighting.node, sighting.name, at});
  if (seen_.size() > max_sightings) seen_.pop_back();
}

bool Sightings::any(Time now) const {
  return !seen_.empty() && now - seen_.front().at < sighting_lifetime;
}

std::vector<wire::Sighting> Sightings::freshest(std::size_t count, Time now) const {
  std::vector<wire::Sighting> sightings;
  for (const Seen& seen : seen_) {
    if (sightings.size() == count || now - seen.at >= sighting_lifetime) break;
    sightings.push_back({seen.node, seen.name, now - seen.at});
  }
  return sightings;
}

}  // namespace rldp
