#include "protocol/air/rate_choice.hpp"

#include <algorithm>
#include <array>

#include "protocol/base/lists.hpp"

namespace rldp {
namespace {

using std::chrono::seconds;

/// Beside the slowest. Each costs probes, and those of 802.11b reach hardly further than it.
constexpr std::array tried_rates{6e6, 12e6, 18e6, 36e6};
/// Fewer neighbours leave no second way when one moves or loses a frame.
constexpr std::size_t least_neighbors = 4;
/// Up to this rate a frame gains much more in time than it loses in range.
constexpr double usual_rate = 18e6;
constexpr std::size_t least_below_usual_rate = 2;
/// Another rate must be this much cheaper than the one in use.
constexpr double worth_changing = 0.9;
/// Until the first volleys are answered, the usual rate is kept. Slow hellos would fill the air,
/// and the tables with far nodes that are soon left behind.
constexpr Duration first_search = std::chrono::milliseconds(2200);
constexpr Duration sure_after = seconds(2);
/// By then hellos show who hears the new rate, and how well.
constexpr Duration hellos_catch_up = seconds(10);
/// A link is in doubt when it carries less than this share of what our best one does.
constexpr float doubtful_share = 0.5F;
constexpr float hopeless_share = 0.2F;

/// A link is good enough to serve a node alone from this quality up, both ways.
constexpr float serving_quality = 0.6F;

/// Of the nodes that could slow down for a far one, one is enough: the lowest id with a good link.
bool is_served_by_another(ShortId far, double rate, const ProbedLinks& probed,
                          const Neighborhood& neighborhood, Time now) {
  const auto own = neighborhood.table().find(far);
  const bool could_serve =
      own != neighborhood.table().end() && own->second.is_two_way(now) &&
      std::min(own->second.quality_out, own->second.quality_in.value()) >= serving_quality;
  return std::ranges::any_of(neighborhood.table(), [&](const auto& entry) {
    const auto& [id, other] = entry;
    const auto peer = probed.peers().find(id);
    if (peer == probed.peers().end() || peer->second.link_rate <= probed.link_rate_of(far) ||
        to_rate(peer->second.rate_in_use) > rate || (could_serve && id > probed.self())) {
      return false;
    }
    const wire::HelloLink* link = find_link(other.hello.links, far);
    return link != nullptr && other.is_two_way(now) &&
           std::min(link->quality_in, link->quality_out) >= serving_quality;
  });
}

}  // namespace

void RateChoice::set_rates(const std::vector<double>& rates, Contention contention, Time now) {
  std::vector<double> ladder;
  for (const double rate : rates) {
    if (ladder.empty() || (rate > ladder.back() && contains(tried_rates, rate)))
      ladder.push_back(rate);
  }
  if (ladder == ladder_ && contention == contention_) return;
  *this = {};
  contention_ = contention;
  ladder_ = std::move(ladder);
  began_at_ = changed_at_ = now;
  while (rung_ + 1 < ladder_.size() && ladder_[rung_ + 1] <= usual_rate) ++rung_;
}

void RateChoice::update(ProbedLinks& probed, const Neighborhood& neighborhood,
                        std::size_t frame_bytes, Time now) {
  if (ladder_.size() < 2) return;
  doubt_weak_links(probed, neighborhood, now);
  Verdict verdict = now - began_at_ < first_search ? Verdict{rung_, Cause::starting}
                                                   : decide(probed, neighborhood, frame_bytes, now);
  for (const auto& [id, neighbor] : neighborhood.table()) {
    // It cannot prove itself before it hears us.
    if (neighbor.is_outdated() && neighbor.is_present(now)) verdict = {0, Cause::outdated, id};
  }
  tempted_at_ = verdict.rung > rung_ ? std::min(tempted_at_, now) : never;
  if (verdict.rung > rung_) {
    if (cause_ == Cause::outdated) cause_ = Cause::searching;
    if (now - tempted_at_ < sure_after) return;
    sped_up_at_ = now;
    tempted_at_ = never;
  }
  if (verdict.rung != rung_) changed_at_ = now;
  rung_ = verdict.rung;
  cause_ = verdict.cause;
  cause_node_ = verdict.node;
}

RateChoice::Verdict RateChoice::decide(const ProbedLinks& probed, const Neighborhood& neighborhood,
                                       std::size_t frame_bytes, Time now) const {
  Verdict limit{ladder_.size() - 1, Cause::fastest};
  std::vector<std::size_t> reached(ladder_.size());
  for (const auto& [id, peer] : probed.peers()) {
    std::size_t top = 0;
    while (top + 1 < ladder_.size() && link_rate_of(top + 1) <= peer.link_rate) ++reached[++top];
    if (top < limit.rung && probed.needs_us(id, now) &&
        !is_served_by_another(id, ladder_[top], probed, neighborhood, now)) {
      limit = {top, Cause::needed, id};
    }
  }
  if (limit.rung == 0) return limit;
  if (reached[1] == 0) return {};

  std::size_t best = 1;
  double least_cost = 0;
  for (std::size_t rung = 1; rung <= limit.rung; ++rung) {
    const std::size_t least = ladder_[rung] < usual_rate ? least_below_usual_rate : least_neighbors;
    if (reached[rung] < std::min(least, reached[1])) break;
    const double rate = ladder_[rung];
    const double cost = to_seconds(access_time(contention_) + airtime(frame_bytes, rate)) /
                        static_cast<double>(reached[rung]) * (rung == rung_ ? worth_changing : 1);
    if (rung == 1 || rate <= usual_rate || cost < least_cost)
      std::tie(best, least_cost) = std::pair(rung, cost);
  }
  if (best == limit.rung) return limit;
  // The wait for the channel leaves little to gain at the top, so nothing is kept for its sake.
  if (reached[limit.rung] == reached[best]) return limit;
  return {best, Cause::cheapest};
}

void RateChoice::doubt_weak_links(ProbedLinks& probed, const Neighborhood& neighborhood,
                                  Time now) const {
  if (rung_ == 0 || now - changed_at_ < hellos_catch_up) return;
  float best = 0;
  for (const auto& [id, neighbor] : neighborhood.table()) {
    best = std::max(best, neighbor.quality_out);
  }
  const float bar = best * (rung_ > 1 ? doubtful_share : hopeless_share);
  for (const auto& [id, neighbor] : neighborhood.table()) {
    const auto peer = probed.peers().find(id);
    if (peer != probed.peers().end() && peer->second.link_rate == link_rate_of(rung_) &&
        neighbor.is_two_way(now) && neighbor.quality_out < bar) {
      probed.cap(id, link_rate_of(rung_ - 1), now);
    }
  }
}

bool RateChoice::has_left(const ProbedLinks::Peer& peer, Time now) const {
  return now - sped_up_at_ < hellos_catch_up && peer.link_rate < link_rate_of(rung_);
}

std::string RateChoice::reason(const Neighborhood& neighborhood) const {
  const auto found = neighborhood.table().find(cause_node_);
  const std::string name = found == neighborhood.table().end() || found->second.hello.name.empty()
                               ? "a far node"
                               : found->second.hello.name;
  switch (cause_) {
    case Cause::starting:
      return "the neighbours are still being found";
    case Cause::searching:
      return "no neighbour is known to hear a faster one";
    case Cause::outdated:
      return name + " runs version 0.1";
    case Cause::needed:
      return name + " depends on this node, and hears no faster one";
    case Cause::cheapest:
      return "a faster one would reach too few neighbours";
    case Cause::fastest:
      break;
  }
  return "the fastest that is tried";
}

}  // namespace rldp
