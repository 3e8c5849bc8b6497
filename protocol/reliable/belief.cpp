#include "protocol/reliable/belief.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {

/// A chance that is too small to be worth the arithmetic.
constexpr float negligible = 1e-3F;

void reach_hearers(const TwoHopView& view, Chances& lacks, Index sender, float weight) {
  for (const auto& [node, quality] : view.hearers(sender))
    lacks[node] *= 1 - weight * trusted(quality);
}

}  // namespace

float trusted(float quality) {
  return std::min(quality, tuning::best_link);
}

// A node that has neighbours out of our hearing may have got the packet from one of those.
Belief::Belief(const TwoHopView& view, std::optional<Index> sender, float prior)
    : lacks_(view.size(), 1.F) {
  if (!sender) return;
  for (Index node = 0; node < view.size(); ++node) {
    if (view.component(node) != view.component(*sender)) continue;
    lacks_[node] = prior;
    if (node >= view.neighbor_count()) continue;
    const auto unheard = std::ranges::count_if(view.hearers(node), [&](const auto& hearer) {
      return hearer.node >= view.neighbor_count();
    });
    lacks_[node] /= 1 + tuning::unheard_helper * static_cast<float>(unheard);
  }
}

void Belief::count_frame(const TwoHopView& view, Index sender, float weight) {
  reach_hearers(view, lacks_, sender, weight);
}

void Belief::count_own_frame(const TwoHopView& view, float weight, bool retries) {
  for (Index node = 0; node < view.neighbor_count(); ++node)
    lacks_[node] *= 1 - weight * (retries ? 1 : trusted(view.quality_out(node)));
}

void Belief::expect(const TwoHopView& view, Index relay, Time until, bool is_counted_on) {
  stop_expecting(view.id(relay));
  expected_.push_back(
      {view.id(relay), (1 - lacks_[relay]) * tuning::relay_will, until, is_counted_on});
}

void Belief::stop_expecting(ShortId relay) {
  expected_.erase(std::remove_if(expected_.begin(), expected_.end(),
                                 [&](const Expected& each) { return each.relay == relay; }),
                  expected_.end());
}

Time Belief::next_silence() const {
  Time first = never;
  for (const Expected& each : expected_) first = std::min(first, each.until);
  return first;
}

// By Bayes' rule: it may lack the packet, have kept silent, or have sent without our hearing it.
void Belief::count_silences(const TwoHopView& view, Time now) {
  const auto is_counted = [&](const Expected& each) {
    if (each.until > now) return false;
    const auto relay = view.find(each.relay);
    if (!relay) return true;
    const float heard = *relay < view.neighbor_count() ? trusted(view.quality_in(*relay)) : 0;
    reach_hearers(view, lacks_, *relay, each.sends * (1 - heard) / (1 - each.sends * heard));
    if (silent_.size() < wire::max_relays) silent_.push_back(each.relay);
    float& lacks = lacks_[*relay];
    lacks /= lacks + (1 - lacks) * (1 - tuning::relay_will * heard);
    return true;
  };
  expected_.erase(std::remove_if(expected_.begin(), expected_.end(), is_counted), expected_.end());
}

Chances Belief::outlook(const TwoHopView& view) const {
  Chances lacks = lacks_;
  for (const Expected& each : expected_) {
    if (const auto relay = view.find(each.relay); relay && each.is_counted_on) {
      reach_hearers(view, lacks, *relay, each.sends);
      lacks[*relay] = 0;
    }
  }
  return lacks;
}

void Belief::follow(std::span<const std::optional<Index>> earlier, float newcomer_lacks) {
  Chances lacks;
  lacks.reserve(earlier.size());
  for (const auto& index : earlier) lacks.push_back(index ? lacks_[*index] : newcomer_lacks);
  lacks_ = std::move(lacks);
}

// A neighbour counts for less the more others could give it the packet, and the better they could.
Gain gain_of(const TwoHopView& view, const Chances& lacks) {
  const Index neighbors = view.neighbor_count();
  if (std::all_of(lacks.begin(), lacks.begin() + static_cast<std::ptrdiff_t>(neighbors),
                  [](float chance) { return chance < negligible; })) {
    return {};
  }
  // Of a neighbour: the sum of its helpers' links, and the best. Of a node behind them: the chance
  // that no neighbour can give it the packet, without our frame and with it.
  std::vector<std::pair<float, float>> ways(neighbors, {0.F, 0.F});
  ways.resize(view.size(), {1.F, 1.F});
  for (Index helper = 0; helper < neighbors; ++helper) {
    const float has = 1 - lacks[helper];
    const float will_have = 1 - lacks[helper] * (1 - trusted(view.quality_out(helper)));
    for (const auto& [node, quality] : view.hearers(helper)) {
      auto& [first, second] = ways[node];
      if (node < neighbors) {
        first += has * quality;
        second = std::max(second, has * quality);
      } else {
        first *= 1 - has * quality;
        second *= 1 - will_have * quality;
      }
    }
  }
  Gain gain;
  for (Index node = 0; node < neighbors; ++node) {
    const auto [helpers, best] = ways[node];
    const float quality = trusted(view.quality_out(node));
    const float added = lacks[node] * quality / std::max({quality, best, tuning::least_way}) /
                        (1 + tuning::helper_weight * helpers);
    gain.neighbors += added;
    gain.quality += added * quality;
  }
  gain.quality /= std::max(gain.neighbors, negligible * negligible);
  gain.nodes = gain.neighbors;
  for (Index node = neighbors; node < view.size(); ++node)
    gain.nodes += tuning::behind_weight * lacks[node] * (ways[node].first - ways[node].second);
  return gain;
}

Gain gain_of_children(const TwoHopView& view, const Chances& lacks) {
  Gain gain;
  for (Index node = 0; node < view.neighbor_count(); ++node) {
    const float quality = trusted(view.quality_out(node));
    const float added = lacks[node] * quality / std::max(quality, tuning::least_way);
    gain.neighbors += added;
    gain.quality += added * quality;
  }
  gain.quality /= std::max(gain.neighbors, negligible * negligible);
  gain.nodes = gain.neighbors;
  return gain;
}

wire::NodeList name_relays(const TwoHopView& view, const Chances& lacks, float least_gain,
                           std::span<const ShortId> silent) {
  const Index neighbors = view.neighbor_count();
  Chances after = lacks;
  Chances missed(neighbors);
  for (Index node = 0; node < neighbors; ++node) {
    missed[node] =
        std::ranges::count(silent, view.id(node)) > 1 ? 1 : 1 - trusted(view.quality_out(node));
    after[node] *= missed[node];
    // A neighbour that has the packet already was another's to name.
    for (const auto& hearer : view.hearers(node)) {
      if (hearer.node >= neighbors && lacks[node] < 0.5F) after[hearer.node] /= 2;
    }
  }
  wire::NodeList relays;
  while (relays.size() < wire::max_relays) {
    std::pair<float, Index> best{least_gain, neighbors};
    for (Index node = 0; node < neighbors; ++node) {
      if (lacks[node] == 0 || contains(relays, view.id(node))) continue;
      float added = 0;
      for (const auto& [hearer, quality] : view.hearers(node)) {
        added += after[hearer] * quality * (hearer < neighbors ? missed[hearer] : 1);
      }
      added *= 1 - after[node];
      if (added > best.first) best = {added, node};
    }
    if (best.second == neighbors) break;
    relays.push_back(view.id(best.second));
    reach_hearers(view, after, best.second, 1 - after[best.second]);
  }
  for (const ShortId id : silent) {
    const auto node = view.find(id);
    if (node && *node < neighbors && lacks[*node] > least_gain / 2 && !contains(relays, id) &&
        relays.size() < wire::max_relays)
      relays.push_back(id);
  }
  return relays;
}

}  // namespace rldp::reliable
