#include "lib/reliable/coverage.hpp"

#include <algorithm>
#include <cmath>

namespace rldp::reliable {
namespace {

/// Below this a neighbour has most likely left.
constexpr float faint_link = 0.1F;

/// A chance of loss that is not worth watching for.
constexpr float rare_miss = 0.001F;
/// A relay that has the packet often sends it more than once, so it stays unheard less often.
constexpr float silent_share = 0.65F;

float loss(float quality) {
  return std::max(0.F, 1 - quality);
}

}  // namespace

Coverage::Coverage(const TwoHopView& view, std::span<const ShortId> carriers,
                   double trusted_quality)
    : view_(view),
      trusted_quality_(static_cast<float>(trusted_quality)),
      need_(view.size(), 1),
      component_reached_(view.size()) {
  for (const ShortId id : carriers) {
    const auto carrier = view.find(id);
    if (!carrier) continue;
    carriers_.push_back(*carrier);
    component_reached_[view.component(*carrier)] = true;
    reach(*carrier);
  }
}

void Coverage::reach(Index sender) {
  need_[sender] = 0;
  for (const auto& hearer : view_.hearers(sender)) need_[hearer.node] *= 1 - trust(hearer.quality);
}

void Coverage::doubt_carriers() {
  for (Index node = 0; node < need_.size(); ++node) need_[node] = contains(carriers_, node) ? 0 : 1;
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
    if (!component_reached_[view_.component(neighbor)] && view_.quality_out(neighbor) > faint_link)
      return true;
  }
  return false;
}

wire::NodeList Coverage::choose_relays(Worth worth, std::span<const ShortId> silent) const {
  const Index neighbors = view_.neighbor_count();
  PerNode<float> need = need_;
  PerNode<bool> taken(neighbors);
  for (Index neighbor = 0; neighbor < neighbors; ++neighbor) {
    taken[neighbor] = contains(silent, view_.id(neighbor));
    if (taken[neighbor]) continue;
    need[neighbor] *= 1 - trust(view_.quality_out(neighbor));
    // A neighbour that a carrier reached was that carrier's to name.
    if (need_[neighbor] == 1) continue;
    for (const auto& hearer : view_.hearers(neighbor)) {
      if (hearer.node >= neighbors)
        need[hearer.node] *= 1 - (1 - need_[neighbor]) * trust(hearer.quality);
    }
  }

  wire::NodeList relays;
  PerNode<bool> component_served = component_reached_;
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
      const double bar = !component_served[view_.component(candidate)]
                             ? std::min(worth.first, tuning::least_worth)
                             : (relays.empty() ? worth.first : worth.further);
      if (trusted * trust(quality) < bar || expected * quality <= best_score) continue;
      best = candidate;
      best_score = expected * quality;
    }
    if (best_score == 0) break;
    taken[best] = true;
    component_served[view_.component(best)] = true;
    relays.push_back(view_.id(best));
    for (const auto& hearer : view_.hearers(best)) {
      need[hearer.node] *= 1 - trust(view_.quality_out(best)) * trust(hearer.quality);
    }
  }
  return relays;
}

void Coverage::doubt_silent_relays(std::span<const ShortId> relays, PerNode<bool>& is_safe) const {
  for (const ShortId id : relays) {
    if (const auto relay = view_.find(id)) is_safe[view_.component(*relay)] = false;
  }
  for (const Index carrier : carriers_) {
    if (contains(relays, view_.id(carrier))) is_safe[view_.component(carrier)] = true;
  }
}

Coverage::Exposure Coverage::exposure(std::span<const ShortId> relays,
                                      std::span<const ShortId> holders, double sends,
                                      bool expects_relays) const {
  const Index neighbors = view_.neighbor_count();
  PerNode<bool> is_safe = component_reached_;
  if (expects_relays) doubt_silent_relays(relays, is_safe);
  for (const ShortId id : holders) {
    const auto holder = view_.find(id);
    if (holder && (contains(relays, id) || view_.hearers(*holder).empty()))
      is_safe[view_.component(*holder)] = true;
  }
  const auto missed = [&](Index neighbor) {
    // A link that seems clean one way and lossy the other has mostly been lucky so far.
    const float out = loss(view_.quality_out(neighbor));
    const float likely = std::max(out, (out + loss(view_.quality_in(neighbor))) / 2);
    return std::pow(likely, static_cast<float>(sends));
  };

  struct Relayed {
    float all_missed = 1;
    float all_unheard = 1;
    bool any = false;
  };
  PerNode<Relayed> relayed(neighbors);
  for (const ShortId id : relays) {
    const auto relay = view_.find(id);
    if (!relay || *relay >= neighbors) continue;
    Relayed& part = relayed[view_.component(*relay)];
    part = {part.all_missed * missed(*relay),
            std::min(part.all_unheard, loss(view_.quality_in(*relay))), true};
  }
  Exposure worst;
  for (Index neighbor = 0; neighbor < neighbors; ++neighbor) {
    if (is_safe[view_.component(neighbor)]) continue;
    const Relayed& part = relayed[view_.component(neighbor)];
    float risk = 0;
    if (part.any && part.all_missed > rare_miss) {
      risk = part.all_missed /
             (part.all_missed + (1 - part.all_missed) * part.all_unheard * silent_share);
    } else if (!part.any && view_.quality_out(neighbor) >= tuning::weak_link &&
               view_.hearers(neighbor).empty()) {
      risk = missed(neighbor);
    }
    if (risk > worst.risk) worst = {risk, part.any};
  }
  return worst;
}

double expected_lacking(const TwoHopView& view, std::span<const ShortId> carriers,
                        std::span<const ShortId> holders, double sends) {
  ShortList<float, 32> missed(view.neighbor_count(), 1);
  for (const ShortId id : carriers) {
    const auto carrier = view.find(id);
    if (!carrier) continue;
    if (*carrier < missed.size()) missed[*carrier] = 0;
    for (const auto& hearer : view.hearers(*carrier)) {
      if (hearer.node < missed.size()) missed[hearer.node] *= loss(hearer.quality);
    }
  }
  for (const ShortId id : holders) {
    const auto holder = view.find(id);
    if (holder && *holder < missed.size()) missed[*holder] = 0;
  }
  double lacking = 0;
  for (TwoHopView::Index neighbor = 0; neighbor < missed.size(); ++neighbor) {
    const float quality = view.quality_out(neighbor);
    if (missed[neighbor] == 0 || quality < tuning::weak_link) continue;
    const float ours = sends == 0   ? 1
                       : sends == 1 ? loss(quality)
                                    : std::pow(loss(quality), static_cast<float>(sends));
    lacking += missed[neighbor] * ours * quality;
  }
  return lacking;
}

}  // namespace rldp::reliable
