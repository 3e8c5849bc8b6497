#include "lib/air/copies.hpp"

#include <algorithm>
#include <utility>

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
constexpr std::size_t trials_at_once = 4;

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

void Copies::plan(InterfaceIndex interface, const Neighborhood& neighborhood, Reach& reach,
                  Air& air, Time now) {
  const std::vector<Recipient> before = std::exchange(recipients_, {});
  for (const auto& [id, neighbor] : neighborhood.table()) {
    if (neighbor.port.interface != interface || !neighbor.is_two_way(now)) continue;
    const auto station = stations_.find(neighbor.port.sender_address);
    const bool is_known = station != stations_.end() && station->second.rate > 0;
    recipients_.push_back({id, neighbor.port.sender_address,
                           is_known ? station->second.rate : air.rate(), neighbor.is_outdated()});
    if (recipients_.size() > max_recipients) {
      recipients_.clear();
      break;
    }
    if (is_known) reach.set_station_rate(id, station->second.rate, now);
    const auto old = std::ranges::find(before, id, &Recipient::node);
    if (old == before.end()) continue;
    recipients_.back().called_at = old->called_at;
    recipients_.back().served_at = old->served_at;
  }
  leave_out_slow_ones(reach, air, now);

  Duration empty{};
  Duration full{};
  for (const Recipient& recipient : recipients_) {
    if (recipient.is_left_out) continue;
    empty += copy_time(0, recipient.rate);
    full += copy_time(max_mtu, recipient.rate);
  }
  air.set_copy_times(empty, full);
}

void Copies::leave_out_slow_ones(const Reach& reach, const Air& air, Time now) {
  Duration cost{};
  double kept = 0;
  double overhearing = 0;
  for (Recipient& recipient : recipients_) {
    const auto peer = reach.peers().find(recipient.node);
    const Strength direct = peer == reach.peers().end() ? 0 : peer->second.strength;
    const Strength detour = reach.detour(recipient.node, now);
    recipient.is_left_out =
        !recipient.is_outdated && detour > direct &&
        copy_time(max_mtu, recipient.rate) > detour_cost * copy_time(max_mtu, to_rate(detour));
    ++overhearing;
    if (recipient.is_left_out) continue;
    cost += copy_time(middling_frame_bytes, recipient.rate);
    ++kept;
  }
  // Both ways are priced for each node reached.
  if (kept > 0 && cost / kept < air.broadcast_time(middling_frame_bytes) / overhearing) return;
  for (Recipient& recipient : recipients_) recipient.is_left_out = false;
}

void Copies::note_call(ShortId node, Time now) {
  const auto caller = std::ranges::find(recipients_, node, &Recipient::node);
  if (caller != recipients_.end()) caller->called_at = now;
}

bool Copies::is_for(const Recipient& recipient, const Parcel& parcel, Time now) {
  if (parcel.is_for_all || recipient.is_outdated || contains(parcel.addressees, recipient.node)) {
    return true;
  }
  const bool has_called = now - recipient.called_at < call_memory;
  if (recipient.is_left_out && !has_called) return false;
  if (now - recipient.served_at > longest_sparing) return true;
  return !contains(parcel.holders, recipient.node) && (has_called || !parcel.is_for_callers);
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
  if (cost >= air.broadcast_time(bytes)) out.clear();
  if (out.empty()) return;
  sent_at_ = now;
  if (out.size() < recipients_.size()) selected_at_ = now;
  for (Recipient& recipient : recipients_) {
    if (is_for(recipient, parcel, now)) recipient.served_at = now;
  }
}

void Copies::add_trials(const Air& air, std::vector<Recipient>& out) {
  for (std::size_t tried = 0; tried < recipients_.size() && out.size() < trials_at_once; ++tried) {
    const Recipient& next = recipients_[trials_++ % recipients_.size()];
    if (next.rate <= air.rate()) out.push_back(next);
  }
}

}  // namespace rldp
