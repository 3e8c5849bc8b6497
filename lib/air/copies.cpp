#include "lib/air/copies.hpp"

#include <algorithm>
#include <utility>

#include "lib/air/audience.hpp"
#include "lib/base/limits.hpp"
#include "lib/link/airtime.hpp"

namespace rldp {
namespace {

constexpr std::size_t max_stations = 512;
/// With more neighbours a broadcast is the cheaper way to reach each, whatever their rates.
constexpr std::size_t max_recipients = 16;
/// A way through a third node takes two copies, less those that it would send anyway.
constexpr double detour_cost = 1.5;
/// Who is left out must not change with each frame's length, so it is settled for this one.
constexpr std::size_t middling_frame_bytes = 600;
constexpr Duration call_memory = std::chrono::seconds(2);
/// A neighbour that needs no pieces still hears news of congestion this often.
constexpr Duration longest_sparing = std::chrono::milliseconds(100);
constexpr Duration trial_interval = std::chrono::milliseconds(15);
constexpr double busiest_for_trials = 0.6;
/// A link that loses broadcasts carries no faster rate.
constexpr float least_quality_for_trials = 0.8F;
constexpr double learnt_rate = 11e6;
/// Beside a broadcast at this rate, copies pay too seldom to be worth trials.
constexpr double fast_broadcast_rate = 6e6;

bool wants_trial(const Copies::Recipient& recipient, const Air& air, Time now) {
  return recipient.is_promising && !recipient.is_left_out && recipient.rate < learnt_rate &&
         air.rate() < fast_broadcast_rate && recipient.trials.tokens(now) >= 1;
}

/// For each recipient, the weakest link on the best way to it. Only the recipients' word is taken,
/// since others may have gone, but a way may lead through any node that they list.
std::vector<Strength> widest_ways(std::span<const Copies::Recipient> recipients, const Reach& reach,
                                  Time now) {
  std::map<std::uint16_t, Strength> widest;
  for (const auto& each : recipients) widest[tag_of(each.node)] = reach.strength_of(each.node);
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (const auto& each : recipients) {
      for (const ListedStrength& link : reach.list_of(each.node, now)) {
        if (link.tag == tag_of(reach.self())) continue;
        Strength& one = widest[tag_of(each.node)];
        Strength& other = widest[link.tag];
        const Strength across = std::min(std::max(one, other), link.strength);
        has_grown = has_grown || across > std::min(one, other);
        one = std::max(one, across);
        other = std::max(other, across);
      }
    }
  }
  std::vector<Strength> ways;
  for (const auto& each : recipients) ways.push_back(widest[tag_of(each.node)]);
  return ways;
}

}  // namespace

Duration copy_time(std::size_t bytes, double rate) {
  return access_time(rate) + unicast_airtime(bytes, rate);
}

void Copies::set_station_rate(const LinkAddress& address, double rate, Time now) {
  if (stations_.size() == max_stations && !stations_.contains(address)) {
    stations_.erase(std::min_element(stations_.begin(), stations_.end(), [](auto& a, auto& b) {
      return a.second.told < b.second.told;
    }));
  }
  stations_[address] = {rate, now};
}

bool Copies::list_recipients(InterfaceIndex interface, const Neighborhood& neighborhood,
                             Reach& reach, const Air& air, Time now) {
  std::vector<Recipient> before = std::exchange(recipients_, {});
  const auto is_here = [&](const auto& entry) {
    return entry.second.port.interface == interface && entry.second.is_two_way(now);
  };
  const auto count = static_cast<std::size_t>(std::ranges::count_if(neighborhood.table(), is_here));
  bool has_news = false;
  for (const auto& entry : neighborhood.table()) {
    if (count > max_recipients || !is_here(entry)) continue;
    const auto& [id, neighbor] = entry;
    const auto old = std::ranges::find(before, id, &Recipient::node);
    Recipient& recipient = recipients_.emplace_back(old == before.end() ? Recipient{id} : *old);
    if (old != before.end()) before.erase(old);
    recipient.address = neighbor.port.sender_address;
    recipient.is_outdated = neighbor.is_outdated();
    const auto station = stations_.find(recipient.address);
    const bool is_known = station != stations_.end() && station->second.rate > 0;
    recipient.is_promising = is_known && neighbor.quality_out >= least_quality_for_trials;
    recipient.rate = air.rate();
    if (!is_known) continue;
    has_news = reach.set_station_rate(id, station->second.rate, now) || has_news;
    recipient.rate = std::max(station->second.rate, to_rate(reach.strength_of(id)));
  }
  for (const Recipient& gone : before) {
    has_news = reach.set_station_rate(gone.node, 0, now) || has_news;
  }
  return has_news;
}

bool Copies::plan(InterfaceIndex interface, const Neighborhood& neighborhood, Reach& reach,
                  Air& air, Time now) {
  const bool has_news = list_recipients(interface, neighborhood, reach, air, now);
  leave_out_slow_ones(reach, air, now);

  Duration empty{};
  Duration full{};
  for (const Recipient& recipient : recipients_) {
    if (recipient.is_left_out) continue;
    empty += copy_time(0, recipient.rate);
    full += copy_time(max_mtu, recipient.rate);
  }
  air.set_copy_times(empty, full);
  if (std::ranges::any_of(recipients_, [&](auto& each) { return wants_trial(each, air, now); })) {
    trial_at_ = std::min(trial_at_, now + trial_interval);
  }
  return has_news;
}

void Copies::leave_out_slow_ones(const Reach& reach, const Air& air, Time now) {
  const std::vector<Strength> widest = widest_ways(recipients_, reach, now);
  Duration cost{};
  double kept = 0;
  for (std::size_t index = 0; index < recipients_.size(); ++index) {
    Recipient& recipient = recipients_[index];
    const Strength direct = reach.strength_of(recipient.node);
    const Strength detour = widest[index];
    // A rate below the learnt one seldom holds for long frames.
    recipient.is_left_out =
        !recipient.is_outdated && detour > direct &&
        (recipient.rate < learnt_rate ||
         copy_time(max_mtu, recipient.rate) > detour_cost * copy_time(max_mtu, to_rate(detour)));
    if (recipient.is_left_out) continue;
    cost += copy_time(middling_frame_bytes, recipient.rate);
    ++kept;
  }
  // Both ways are priced for each node reached.
  const auto overhearing = static_cast<double>(recipients_.size());
  if (kept > 0 && cost / kept < air.broadcast_time(middling_frame_bytes) / overhearing) return;
  for (Recipient& recipient : recipients_) recipient.is_left_out = false;
}

void Copies::add_left_out(InterfaceIndex interface, const Neighborhood& neighborhood,
                          std::vector<ShortId>& out) const {
  if (std::ranges::none_of(recipients_, &Recipient::is_left_out)) return;
  // Far neighbours come and go, and must not seem to be served before the next plan.
  for (const auto& [id, neighbor] : neighborhood.table()) {
    const auto found = std::ranges::find(recipients_, id, &Recipient::node);
    const bool is_served = found != recipients_.end() && !found->is_left_out;
    if (neighbor.port.interface == interface && !is_served) out.push_back(id);
  }
}

void Copies::hear(wire::Body& body, ShortId from, ShortId self, Time now) {
  const auto caller = std::ranges::find(recipients_, from, &Recipient::node);
  if (caller == recipients_.end()) return;
  // Nearer nodes answer what it asks of everyone.
  if (caller->is_left_out) {
    std::erase_if(body.nacks, [&](const wire::Nack& nack) { return nack.addressee == from; });
  }
  if (names(body, self)) caller->named_us_at = now;
  if (asks(body, self, from)) caller->asked_at = now;
}

bool Copies::is_for(const Recipient& recipient, const Parcel& parcel, Time now) {
  if (parcel.is_for_all || recipient.is_outdated || contains(parcel.addressees, recipient.node)) {
    return true;
  }
  const bool has_asked = now - recipient.asked_at < call_memory;
  if (!recipient.is_left_out && now - recipient.served_at > longest_sparing) return true;
  if (contains(parcel.holders, recipient.node)) return false;
  switch (parcel.cargo) {
    case Parcel::Cargo::pieces:
      return !recipient.is_left_out;
    case Parcel::Cargo::repairs_of_pieces:
      return has_asked;
    case Parcel::Cargo::other:
      break;
  }
  return !recipient.is_left_out || has_asked || now - recipient.named_us_at < call_memory;
}

void Copies::choose(const Parcel& parcel, const Air& air, Time now, std::vector<Recipient>& out) {
  out.clear();
  if (parcel.kind != Parcel::Kind::data || recipients_.empty()) return;
  const std::size_t bytes = parcel.frames.front().size();
  Duration cost{};
  for (const Recipient& recipient : recipients_) {
    if (!is_for(recipient, parcel, now)) continue;
    out.insert(contains(parcel.addressees, recipient.node) ? out.begin() : out.end(), recipient);
    cost += copy_time(bytes, recipient.rate);
  }
  if (cost >= air.broadcast_time(bytes)) return out.clear();
  // No one seems to need it, and a copy is the cheapest way to be done with it.
  if (out.empty() && parcel.cargo != Parcel::Cargo::other) {
    const Recipient& fastest = *std::ranges::max_element(recipients_, {}, &Recipient::rate);
    if (copy_time(bytes, fastest.rate) < air.broadcast_time(bytes)) out.push_back(fastest);
  }
  if (out.empty()) return;
  sent_at_ = now;
  if (out.size() < recipients_.size()) selected_at_ = now;
  for (Recipient& recipient : recipients_) {
    if (is_for(recipient, parcel, now)) recipient.served_at = now;
  }
}

std::optional<Copies::Recipient> Copies::take_trial(const Air& air, Time now) {
  trial_at_ = never;
  if (air.busy(now) > busiest_for_trials) return std::nullopt;
  for (std::size_t tried = 0; tried < recipients_.size(); ++tried) {
    Recipient& next = recipients_[trial_turn_++ % recipients_.size()];
    if (!wants_trial(next, air, now)) continue;
    next.trials.take(now);
    trial_at_ = now + trial_interval;
    return next;
  }
  return std::nullopt;
}

}  // namespace rldp
