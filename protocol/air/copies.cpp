#include "protocol/air/copies.hpp"

#include <algorithm>
#include <utility>

#include "protocol/air/body_needs.hpp"
#include "protocol/base/limits.hpp"

namespace rldp {
namespace {

constexpr std::size_t max_stations = 512;
/// A driver tells the rate of its last frame, and one frame in ten probes another rate.
constexpr std::size_t remembered_readings = 3;
/// With more neighbours a broadcast is the cheaper way to reach each, whatever their rates.
constexpr std::size_t max_recipients = 16;
/// A way through a third node takes two copies, less those that it would send anyway.
constexpr double detour_cost = 1.5;
/// Who is left out must not change with each frame's length. It is settled for a short one, as
/// long ones lose by retries most of what they would gain besides.
constexpr std::size_t short_frame_bytes = 200;
constexpr Duration call_memory = std::chrono::seconds(2);
/// A neighbour that needs no pieces still hears news of congestion this often.
constexpr Duration longest_sparing = std::chrono::milliseconds(100);
constexpr Duration trial_interval = std::chrono::milliseconds(30);
constexpr double idle_air = 0.05;
constexpr double busy_air = 0.6;
/// A link that loses broadcasts carries no faster rate.
constexpr float least_quality_for_trials = 0.8F;
constexpr double learnt_rate = 11e6;
/// What a link is taken to carry by the grade of its trials.
constexpr double fair_rate = 6e6;
constexpr double sound_rate = 12e6;

/// A driver's rate may be a lucky first guess, and a Pi's is one for all of its stations.
double believed_rate(const Copies::Recipient& recipient, double told, const AirMeter& air) {
  if (air.rate() >= fast_broadcast_rate) return told;
  switch (recipient.trials.grade()) {
    case Trials::Grade::sound:
      return std::max(told, sound_rate);
    case Trials::Grade::fair:
      return fair_rate;
    case Trials::Grade::slow:
      break;
  }
  return air.rate();
}

/// How many hear one of its broadcasts, going by how well it hears them.
double hearers_of(const Neighbor& neighbor) {
  double hearers = 0;
  for (const wire::HelloLink& link : neighbor.hello.links) hearers += link.quality_in;
  return hearers;
}

/// For each recipient, the weakest link on the best way to it. Only the recipients' word is taken,
/// since others may have gone, but a way may lead through any node that they list.
std::vector<LinkRate> widest_ways(std::span<const Copies::Recipient> recipients,
                                  const ProbedLinks& probed, Time now) {
  std::map<std::uint16_t, LinkRate> widest;
  for (const auto& each : recipients) widest[tag_of(each.node)] = probed.link_rate_of(each.node);
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (const auto& each : recipients) {
      for (const ListedLinkRate& link : probed.list_of(each.node, now)) {
        if (link.tag == tag_of(probed.self())) continue;
        LinkRate& one = widest[tag_of(each.node)];
        LinkRate& other = widest[link.tag];
        const LinkRate across = std::min(std::max(one, other), link.link_rate);
        has_grown = has_grown || across > std::min(one, other);
        one = std::max(one, across);
        other = std::max(other, across);
      }
    }
  }
  std::vector<LinkRate> ways;
  for (const auto& each : recipients) ways.push_back(widest[tag_of(each.node)]);
  return ways;
}

}  // namespace

void Copies::set_station_rate(const LinkAddress& address, double rate, Time now) {
  if (stations_.size() == max_stations && !stations_.contains(address)) {
    stations_.erase(std::min_element(stations_.begin(), stations_.end(), [](auto& a, auto& b) {
      return a.second.told < b.second.told;
    }));
  }
  Station& station = stations_[address];
  station.told = now;
  if (rate <= 0) return station.readings.clear();
  if (station.readings.size() == remembered_readings)
    station.readings.erase(station.readings.begin());
  station.readings.push_back(rate);
}

// Probes try faster rates, so of two in the middle the slower counts.
double Copies::Station::rate() const {
  if (readings.empty()) return 0;
  std::vector<double> sorted = readings;
  std::ranges::sort(sorted);
  return sorted[(sorted.size() - 1) / 2];
}

bool Copies::list_recipients(InterfaceIndex interface, const Neighborhood& neighborhood,
                             ProbedLinks& probed, const AirMeter& air, Time now) {
  std::vector<Recipient> before = std::exchange(recipients_, {});
  const auto is_here = [&](const auto& entry) {
    return entry.second.port.interface == interface && entry.second.is_two_way(now);
  };
  const auto count = static_cast<std::size_t>(std::ranges::count_if(neighborhood.table(), is_here));
  bool has_news = false;
  double own_hearers = 0;
  hearers_ = 0;
  for (const auto& entry : neighborhood.table()) {
    if (count > max_recipients || !is_here(entry)) continue;
    const auto& [id, neighbor] = entry;
    const auto old = std::ranges::find(before, id, &Recipient::node);
    Recipient& recipient = recipients_.emplace_back(old == before.end() ? Recipient{id} : *old);
    if (old != before.end()) before.erase(old);
    recipient.address = neighbor.port.sender_address;
    recipient.is_outdated = neighbor.is_outdated();
    own_hearers += neighbor.quality_out;
    hearers_ = std::max({hearers_, own_hearers, hearers_of(neighbor)});
    recipient.leaves_us_out = neighbor.leaves_us_out;
    recipient.trials.share_among(count, now);
    const auto station = stations_.find(recipient.address);
    const bool is_known = station != stations_.end() && station->second.rate() > 0;
    // Version 0.1 takes no part in trials.
    recipient.is_promising =
        is_known && !recipient.is_outdated && neighbor.quality_out >= least_quality_for_trials;
    recipient.rate = air.rate();
    if (!is_known) continue;
    const double rate = believed_rate(recipient, station->second.rate(), air);
    has_news = probed.set_station_rate(id, rate, now) || has_news;
    recipient.rate = std::max(rate, to_rate(probed.link_rate_of(id)));
  }
  for (const Recipient& gone : before) {
    has_news = probed.set_station_rate(gone.node, 0, now) || has_news;
  }
  return has_news;
}

bool Copies::plan(InterfaceIndex interface, const Neighborhood& neighborhood, ProbedLinks& probed,
                  AirMeter& air, Time now) {
  const bool has_news = list_recipients(interface, neighborhood, probed, air, now);
  leave_out_slow_ones(probed, air, now);

  Duration empty{};
  Duration full{};
  for (const Recipient& recipient : recipients_) {
    if (recipient.is_bypassed()) continue;
    empty += air.copy_time(0, recipient.rate);
    full += air.copy_time(max_mtu, recipient.rate);
  }
  air.set_copy_times(empty, full);
  const auto is_due = [&](auto& each) { return each.trials.is_due(need_of(each, air, now), now); };
  if (std::ranges::any_of(recipients_, is_due)) {
    trial_at_ = std::min(trial_at_, now + trial_interval);
  }
  return has_news;
}

/// Both ways are priced for each node reached.
bool Copies::pays_to_leave_out(Duration short_copy, const AirMeter& air) const {
  return hearers_ * short_copy < air.broadcast_time(short_frame_bytes);
}

void Copies::leave_out_slow_ones(const ProbedLinks& probed, const AirMeter& air, Time now) {
  const std::vector<LinkRate> widest = widest_ways(recipients_, probed, now);
  Duration cost{};
  Duration::rep kept = 0;
  for (std::size_t index = 0; index < recipients_.size(); ++index) {
    Recipient& recipient = recipients_[index];
    const LinkRate direct = probed.link_rate_of(recipient.node);
    const LinkRate detour = widest[index];
    // A rate below the learnt one seldom holds for long frames.
    recipient.is_left_out =
        !recipient.is_outdated && detour > direct &&
        (recipient.rate < learnt_rate || air.copy_time(max_mtu, recipient.rate) >
                                             detour_cost * air.copy_time(max_mtu, to_rate(detour)));
    if (recipient.is_bypassed()) continue;
    cost += air.copy_time(short_frame_bytes, recipient.rate);
    ++kept;
  }
  if (kept > 0 && pays_to_leave_out(cost / kept, air)) return;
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

void Copies::count_heard(const wire::Header& header, std::size_t bytes, Time now) {
  if (!header.is_long) return;
  const auto sender = std::ranges::find(recipients_, short_id(header.sender), &Recipient::node);
  if (sender != recipients_.end()) sender->trials.hear(header.counter, bytes, now);
}

void Copies::hear(wire::Body& body, ShortId from, ShortId self, Time now) {
  const auto caller = std::ranges::find(recipients_, from, &Recipient::node);
  if (caller == recipients_.end()) return;
  // Nearer nodes answer what it asks of everyone.
  if (caller->is_bypassed()) {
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
  if (!recipient.is_bypassed() && now - recipient.served_at > longest_sparing) return true;
  if (contains(parcel.holders, recipient.node)) return false;
  switch (parcel.cargo) {
    case Parcel::Cargo::pieces:
      return !recipient.is_bypassed();
    case Parcel::Cargo::repairs_of_pieces:
      return has_asked;
    case Parcel::Cargo::other:
      break;
  }
  return !recipient.is_bypassed() || has_asked || now - recipient.named_us_at < call_memory;
}

void Copies::choose(const Parcel& parcel, const AirMeter& air, Time now,
                    std::vector<Recipient>& out) {
  out.clear();
  if (parcel.kind != Parcel::Kind::data || recipients_.empty()) return;
  const std::size_t bytes = parcel.frames.front().size();
  Duration cost{};
  for (const Recipient& recipient : recipients_) {
    if (!is_for(recipient, parcel, now)) continue;
    out.insert(contains(parcel.addressees, recipient.node) ? out.begin() : out.end(), recipient);
    cost += air.copy_time(bytes, recipient.rate);
  }
  if (cost >= air.broadcast_time(bytes)) return out.clear();
  // No one seems to need it, and a copy is the cheapest way to be done with it.
  if (out.empty() && parcel.cargo != Parcel::Cargo::other) {
    const Recipient& fastest = *std::ranges::max_element(recipients_, {}, &Recipient::rate);
    if (air.copy_time(bytes, fastest.rate) < air.broadcast_time(bytes)) out.push_back(fastest);
  }
  if (out.empty()) return;
  sent_at_ = now;
  if (out.size() < recipients_.size()) selected_at_ = now;
  for (Recipient& recipient : recipients_) {
    if (is_for(recipient, parcel, now)) recipient.served_at = now;
  }
}

Trials::Need Copies::need_of(const Recipient& recipient, const AirMeter& air, Time now) const {
  using enum Trials::Need;
  if (air.rate() >= fast_broadcast_rate) return none;
  const auto is_used = [&](const Recipient& each) { return now - each.served_at < call_memory; };
  const auto is_slow = [](const Recipient& each) { return each.rate < learnt_rate; };
  if (recipient.rate >= fair_rate && is_used(recipient)) return check;
  if (!recipient.is_promising || !is_slow(recipient)) return none;
  // Among many, copies go to all or to none, so the first link that is slow decides.
  if (!pays_to_leave_out(air.copy_time(short_frame_bytes, sound_rate), air) &&
      std::ranges::find_if(recipients_, is_slow)->node != recipient.node) {
    return none;
  }
  if (recipient.is_bypassed()) return air.busy(now) < idle_air ? idle : none;
  // Trials to a far station would hold up the copies that other links carry.
  const bool serves_others =
      std::ranges::any_of(recipients_, [&](auto& each) { return !is_slow(each) && is_used(each); });
  return serves_others || air.busy(now) > busy_air ? paced : eager;
}

std::optional<Copies::Recipient> Copies::take_trial(const AirMeter& air, Time now) {
  trial_at_ = never;
  for (std::size_t tried = 0; tried < recipients_.size(); ++tried) {
    Recipient& next = recipients_[trial_turn_++ % recipients_.size()];
    const Trials::Need need = need_of(next, air, now);
    if (!next.trials.is_due(need, now)) continue;
    next.trials.count_sent(need, now);
    trial_at_ = now + trial_interval;
    return next;
  }
  return std::nullopt;
}

}  // namespace rldp
