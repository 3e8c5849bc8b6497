#include "lib/reliable/coverage.hpp"

#include <algorithm>

#include "lib/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {

/// Below this a neighbour has most likely left.
constexpr float faint_link = 0.1F;

float trust(float quality) {
  return std::min(1.F, quality / static_cast<float>(tuning::good_link));
}

}  // namespace

Coverage::Coverage(const TwoHopView& view, std::span<const ShortId> carriers)
    : view_(view), need_(view.size(), 1), side_reached_(view.size()) {
  for (const ShortId id : carriers) {
    const auto carrier = view.find(id);
    if (!carrier) continue;
    carriers_.push_back(*carrier);
    side_reached_[view.side(*carrier)] = true;
    reach(*carrier);
  }
}

void Coverage::reach(Index sender) {
  need_[sender] = 0;
  for (const auto& hearer : view_.hearers(sender)) need_[hearer.node] *= 1 - trust(hearer.quality);
}

void Coverage::expect(ShortId relay) {
  if (const auto index = view_.find(relay)) reach(*index);
}

float Coverage::chance_missed(ShortId neighbor) const {
  const auto index = view_.find(neighbor);
  float missed = 1;
  for (const Index carrier : carriers_) {
    if (carrier == index) return 0;
    for (const auto& hearer : view_.hearers(carrier)) {
      if (hearer.node == index) missed *= 1 - hearer.quality;
    }
  }
  return missed;
}

float Coverage::gain() const {
  float gain = 0;
  for (Index neighbor = 0; neighbor < view_.neighbor_count(); ++neighbor) {
    gain += need_[neighbor] * trust(view_.quality_out(neighbor));
  }
  return gain;
}

bool Coverage::is_only_way() const {
  for (Index neighbor = 0; neighbor < view_.neighbor_count(); ++neighbor) {
    if (!side_reached_[view_.side(neighbor)] && view_.quality_out(neighbor) > faint_link)
      return true;
  }
  return false;
}

wire::NodeList Coverage::choose_relays(double worth) const {
  const Index neighbors = view_.neighbor_count();
  PerNode<float> need = need_;
  for (Index neighbor = 0; neighbor < neighbors; ++neighbor) {
    need[neighbor] *= 1 - trust(view_.quality_out(neighbor));
    // A neighbour that a carrier reached was that carrier's to name.
    if (need_[neighbor] == 1) continue;
    for (const auto& hearer : view_.hearers(neighbor)) {
      if (hearer.node >= neighbors)
        need[hearer.node] *= 1 - (1 - need_[neighbor]) * trust(hearer.quality);
    }
  }

  wire::NodeList relays;
  PerNode<bool> side_served = side_reached_;
  PerNode<bool> taken(neighbors);
  for (const Index carrier : carriers_) {
    if (carrier < neighbors) taken[carrier] = true;
  }
  while (relays.size() < wire::max_relays) {
    Index best = 0;
    float best_score = 0;
    for (Index candidate = 0; candidate < neighbors; ++candidate) {
      if (taken[candidate]) continue;
      float trusted = 0;
      float expected = 0;
      for (const auto& hearer : view_.hearers(candidate)) {
        trusted += need[hearer.node] * trust(hearer.quality);
        expected += need[hearer.node] * hearer.quality;
      }
      const float quality = view_.quality_out(candidate);
      const double bar = side_served[view_.side(candidate)] ? worth : tuning::least_worth;
      if (trusted * trust(quality) < bar || expected * quality <= best_score) continue;
      best = candidate;
      best_score = expected * quality;
    }
    if (best_score == 0) break;
    taken[best] = true;
    side_served[view_.side(best)] = true;
    relays.push_back(view_.id(best));
    for (const auto& hearer : view_.hearers(best)) {
      need[hearer.node] *= 1 - trust(view_.quality_out(best)) * trust(hearer.quality);
    }
  }
  return relays;
}

float Coverage::chance_stalled(std::span<const ShortId> relays) const {
  PerNode<float> all_missed(view_.neighbor_count(), -1);
  for (const ShortId id : relays) {
    const auto relay = view_.find(id);
    if (!relay || *relay >= view_.neighbor_count() || side_reached_[view_.side(*relay)]) continue;
    float& missed = all_missed[view_.side(*relay)];
    missed = std::abs(missed) * (1 - view_.quality_out(*relay));
  }
  return all_missed.empty()
             ? 0
             : std::max(0.F, *std::max_element(all_missed.begin(), all_missed.end()));
}

}  // namespace rldp::reliable
