#include "lib/reliable/repairs.hpp"

#include <algorithm>

#include "lib/base/lists.hpp"

namespace rldp::reliable {
namespace {

constexpr std::size_t max_demands = 512;
constexpr std::size_t max_demands_each = 128;
constexpr std::size_t max_packets_a_demand = 256;
/// An asker that still needs a packet has asked again by then.
constexpr Duration demand_lifetime = std::chrono::seconds(3);
constexpr Duration horizon_slack = std::chrono::milliseconds(500);
constexpr std::size_t max_repair_members = 24;
static_assert(max_repair_members <= wire::max_row_members);

/// Collisions in full air make every link poor, and then none is weak.
double best_quality(const TwoHopView& view) {
  float best = 0;
  for (TwoHopView::Index neighbor = 0; neighbor < view.neighbor_count(); ++neighbor)
    best = std::max(best, view.quality_out(neighbor));
  return view.neighbor_count() > 1 ? best : 1;
}

}  // namespace

Urgency Repairs::collect(const wire::Nack& nack, const Store::Window& window, Demand& demand,
                         Time now) {
  const Time too_old = now - nack.horizon - horizon_slack;
  Urgency urgency{.traffic_class = leftover_class};
  SequenceSet perished;
  std::vector<std::pair<Priority, Sequence>> wanted;
  std::size_t looked_at = 0;
  for (const wire::SequenceRange& range : nack.ranges) {
    for (auto entry = window.packets.lower_bound(range.first);
         entry != window.packets.end() && entry->first <= range.last &&
         looked_at < max_packets_a_demand;
         ++entry, ++looked_at) {
      const auto& [seq, held] = *entry;
      if (!store_.is_alive(held, now)) {
        perished.insert(seq);
      } else if (held.born >= too_old && held.passed != never) {
        const Urgency own = urgency_of({nack.stream, seq}, held);
        urgency = {std::min(urgency.traffic_class, own.traffic_class),
                   std::min(urgency.budget, own.budget)};
        wanted.emplace_back(own.priority(), seq);
        store_.keep_message_of({nack.stream, seq}, held, now);
      }
    }
  }
  if (nack.addressee == context_.self) {
    const Time due = now + tempo_.gather_time({});
    replies_.answer(nack, window, std::move(perished), wanted.empty() ? 0 : wanted[0].second, due,
                    now);
  }
  std::sort(wanted.rbegin(), wanted.rend());
  for (const auto& [priority, seq] : wanted) demand.wanted.push_back(seq);
  return urgency;
}

bool Repairs::is_behind(const Demand& demand, Time now) const {
  const TwoHopView& view = context_.neighborhood.view(now);
  const auto asker = view.find(demand.asker);
  if (asker && *asker < view.neighbor_count() &&
      view.quality_out(*asker) < tuning::weak_link * best_quality(view))
    return true;
  return now - store_.find({demand.stream, demand.wanted.back()})->passed >
         (tempo_.is_overloaded({}) ? tuning::overloaded_catch_up_age : tuning::catch_up_age);
}

void Repairs::handle(const wire::Nack& nack, ShortId asker, Time now) {
  Demand demand{.asker = asker, .stream = nack.stream, .heard = now};
  std::erase_if(demands_, [&](const Demand& earlier) {
    const bool replaced = earlier.asker == asker && earlier.stream == nack.stream;
    if (replaced) demand.due = earlier.due;
    return replaced;
  });
  const bool to_all = nack.addressee == asker;
  const Store::Window* window = store_.window(nack.stream);
  if (!(to_all || nack.addressee == context_.self) || nack.ranges.empty() || window == nullptr)
    return;

  const Urgency urgency = collect(nack, *window, demand, now);
  if (demand.wanted.empty()) return;
  const auto of_asker = std::count_if(demands_.begin(), demands_.end(),
                                      [&](const Demand& other) { return other.asker == asker; });
  if (demands_.size() == max_demands || static_cast<std::size_t>(of_asker) == max_demands_each) {
    ++context_.stats.dropped_over_limit;
    return;
  }
  Duration wait = lane_of(nack.stream) == Lane::pieces ? tempo_.piece_round(urgency)
                                                       : tempo_.gather_time(urgency);
  if (to_all)
    wait = context_.random.up_to(std::min(tuning::answer_spread, urgency.budget / 10) + wait);
  // A frame's worth needs no gathering, and takes turns with fresh packets at once.
  if (demand.wanted.size() >= tuning::bulk_packets) wait = -tuning::turn_wait;
  demand.due = std::min(demand.due, now + wait);
  demand.traffic_class = is_behind(demand, now) ? leftover_class : urgency.traffic_class;
  demands_.push_back(std::move(demand));
}

void Repairs::overhear(PacketId id, ShortId sender, Time now) {
  if (demands_.empty()) return;
  const TwoHopView& view = context_.neighborhood.view(now);
  const auto index = view.find(sender);
  if (!index) return;
  std::erase_if(demands_, [&](Demand& demand) {
    if (demand.stream != id.stream) return false;
    const auto hearers = view.hearers(*index);
    if (demand.asker == sender ||
        std::any_of(hearers.begin(), hearers.end(), [&](const auto& hearer) {
          return view.id(hearer.node) == demand.asker && hearer.quality > tuning::good_link;
        })) {
      std::erase(demand.wanted, id.seq);
    }
    return demand.wanted.empty();
  });
}

Time Repairs::deadline() const {
  Time earliest = never;
  for (const Demand& demand : demands_) earliest = std::min(earliest, demand.due);
  return earliest;
}

Time Repairs::deadline(wire::TrafficClass traffic_class) const {
  Time earliest = never;
  for (const Demand& demand : demands_) {
    if (demand.traffic_class == traffic_class) earliest = std::min(earliest, demand.due);
  }
  return earliest;
}

void Repairs::serve(Mixture& chosen, std::size_t length, std::size_t limit, Time now,
                    const std::function<bool(const Demand&)>& eligible) {
  wire::NodeList served;
  for (Demand& demand : demands_) {
    if (contains(served, demand.asker) || !eligible(demand)) continue;
    auto seq = std::find_if(demand.wanted.begin(), demand.wanted.end(), [&](Sequence wanted) {
      return contains(chosen, PacketId{demand.stream, wanted});
    });
    if (seq == demand.wanted.end()) {
      seq = std::prev(demand.wanted.end());
      const Store::Held* held = store_.find_alive({demand.stream, *seq}, now);
      if (held == nullptr || held->bytes.size() > length || chosen.size() >= limit) continue;
      // Others may lack or have dropped an old packet, and then could not use the row.
      if (!chosen.empty() &&
          (demand.traffic_class == leftover_class) != (demands_[0].traffic_class == leftover_class))
        continue;
      chosen.push_back({demand.stream, *seq});
    }
    demand.wanted.erase(seq);
    served.push_back(demand.asker);
  }
  std::erase_if(demands_, [](const Demand& demand) { return demand.wanted.empty(); });
}

Mixture Repairs::take(wire::TrafficClass traffic_class, std::size_t room, Time now) {
  std::erase_if(demands_, [&](Demand& demand) {
    while (!demand.wanted.empty() &&
           store_.find_alive({demand.stream, demand.wanted.back()}, now) == nullptr) {
      demand.wanted.pop_back();
    }
    return demand.wanted.empty() || now - demand.heard > demand_lifetime;
  });
  const auto rank = [&](const Demand& demand) {
    return std::pair(demand.traffic_class != traffic_class, demand.due);
  };
  const auto first =
      std::min_element(demands_.begin(), demands_.end(),
                       [&](const Demand& a, const Demand& b) { return rank(a) < rank(b); });
  if (first == demands_.end() || first->traffic_class != traffic_class) return {};
  const std::size_t length = store_.find({first->stream, first->wanted.back()})->bytes.size();
  if (length > room) return {};
  std::rotate(demands_.begin(), first, first + 1);
  // It goes to the back of those that are overdue, so that no asker keeps the others waiting.
  demands_[0].due = std::max(demands_[0].due, now - tuning::turn_wait);
  Mixture chosen;
  serve(chosen, std::min(with_padding(length), room), max_repair_members, now,
        [](const Demand&) { return true; });
  return chosen;
}

Mixture Repairs::take_riders(PacketId carried, std::size_t length, std::size_t room, Time now,
                             const std::function<bool(ShortId)>& can_decode) {
  Mixture chosen{carried};
  serve(chosen, std::min(with_padding(length), room), 1 + tuning::max_riders, now,
        [&](const Demand& demand) {
          return demand.stream != carried.stream && demand.traffic_class != leftover_class &&
                 can_decode(demand.asker);
        });
  return chosen;
}

}  // namespace rldp::reliable
