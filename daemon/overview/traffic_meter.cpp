#include "daemon/overview/traffic_meter.hpp"

#include <algorithm>
#include <utility>

namespace rldp::daemon {
namespace {

/// That of a user with no source is its kind's number.
std::uint64_t key_of(const AirUser& user) {
  auto key = static_cast<std::uint64_t>(user.kind);
  if (user.kind >= TrafficKind::hellos) return key;
  const std::hash<std::string> hash;
  for (const std::uint64_t part :
       {static_cast<std::uint64_t>(user.node), std::uint64_t{hash(user.topic)},
        std::uint64_t{hash(user.group)}, std::uint64_t{user.port}}) {
    key = (key ^ part) * 0x9E3779B97F4A7C15;
  }
  return key;
}

constexpr auto others_key = static_cast<std::uint64_t>(TrafficKind::other);

TrafficKind upkeep_in(const wire::Body& body) {
  if (body.hello) return TrafficKind::hellos;
  const bool mends = !body.nacks.empty() || !body.adverts.empty() || body.notes.empty();
  return mends ? TrafficKind::mending : TrafficKind::notes;
}

}  // namespace

TrafficMeter::TrafficMeter() : recent_(max_remembered) {
  for (const TrafficKind kind :
       {TrafficKind::hellos, TrafficKind::mending, TrafficKind::notes, TrafficKind::other}) {
    accounts_[key_of({kind})].user.kind = kind;
  }
}

std::int64_t TrafficMeter::slice_at(Time time) {
  return time.time_since_epoch() / (window / window_slices);
}

void TrafficMeter::Account::add(std::int64_t slice, Amount amount) {
  Slice& place = slices.at(static_cast<std::size_t>(slice % (window_slices + 1)));
  if (place.number > slice) return;
  if (place.number < slice) place = {slice};
  place.amount.bytes += amount.bytes;
  place.amount.seconds += amount.seconds;
}

TrafficMeter::Amount TrafficMeter::Account::sum(std::int64_t first_slice,
                                                std::int64_t last_slice) const {
  Amount total;
  for (const auto& [number, amount] : slices) {
    if (number < first_slice || number > last_slice) continue;
    total.bytes += amount.bytes;
    total.seconds += amount.seconds;
  }
  return total;
}

TrafficMeter::UserKey TrafficMeter::open_account(AirUser user, Time now) {
  const UserKey key = key_of(user);
  if (accounts_.contains(key)) return key;
  if (accounts_.size() == max_users) make_room(now);
  accounts_[key].user = std::move(user);
  return key;
}

/// An eighth go at once, so that a topic for each message does not cost a search for each.
void TrafficMeter::make_room(Time now) {
  const std::int64_t slice = slice_at(now);
  std::vector<std::pair<double, UserKey>> by_use;
  for (const auto& [key, account] : accounts_) {
    if (account.user.kind < TrafficKind::hellos)
      by_use.emplace_back(account.sum(slice - window_slices, slice).seconds, key);
  }
  std::ranges::sort(by_use);
  by_use.resize(max_users / 8);
  for (const auto& [seconds, key] : by_use) {
    for (const auto& [number, amount] : accounts_.at(key).slices) {
      if (number >= 0) accounts_.at(others_key).add(number, amount);
    }
    accounts_.erase(key);
  }
}

void TrafficMeter::learn(const wire::Packet& packet, Time now) {
  const PacketId id = packet.id();
  auto& recent = recent_[PacketIdHash{}(id) % max_remembered];
  if (recent.first == id && accounts_.contains(recent.second)) return;
  UserKey key = key_for(id);
  if (packet.kind == wire::PacketKind::piece) {
    const auto found =
        manifests_.find({stream_of(short_id(packet.node), Lane::messages), packet.message});
    if (found != manifests_.end()) key = found->second;
  } else if (auto user = packet.is_understood() ? user_of(packet) : std::nullopt) {
    key = open_account(std::move(*user), now);
  }
  if (packet.kind == wire::PacketKind::manifest) {
    if (manifests_.size() == max_remembered) {
      // The stream's own oldest, or else any.
      const auto oldest = manifests_.lower_bound({id.stream, 0});
      manifests_.erase(oldest == manifests_.end() ? manifests_.begin() : oldest);
    }
    manifests_[id] = key;
  }
  recent = {id, key};
  if (last_of_stream_.size() == max_remembered) last_of_stream_.clear();
  last_of_stream_[id.stream] = key;
}

void TrafficMeter::note_delivery(const Message& message, Time now) {
  const bool is_large = message.data.size() > wire::piece_bytes;
  learn({.node = message.node,
         .seq = message.seq,
         .kind = is_large ? wire::PacketKind::manifest : wire::PacketKind::whole,
         .channel = message.channel,
         .source = message.source,
         .topic = message.topic,
         .total_bytes = message.data.size(),
         .data = message.data},
        now);
}

TrafficMeter::UserKey TrafficMeter::key_for(PacketId id) const {
  const auto& recent = recent_[PacketIdHash{}(id) % max_remembered];
  if (recent.first == id) return recent.second;
  for (const StreamId stream : {id.stream, stream_of(owner_of(id.stream), Lane::messages)}) {
    if (const auto last = last_of_stream_.find(stream); last != last_of_stream_.end())
      return last->second;
  }
  return others_key;
}

void TrafficMeter::charge(UserKey key, Amount amount, Time now) {
  const auto found = accounts_.find(key);
  (found != accounts_.end() ? found->second : accounts_.at(others_key)).add(slice_at(now), amount);
}

void TrafficMeter::count(const AirUse& use) {
  const wire::Body& body = use.body;
  std::size_t payloads = 0;
  for (const wire::Row& row : body.rows) payloads += row.payload.size();
  for (const wire::GenerationRow& row : body.generation_rows) payloads += row.payload.size();
  const auto share_of = [&](std::size_t bytes, std::size_t parts) {
    const double share = static_cast<double>(bytes) / static_cast<double>(payloads * parts);
    return Amount{share * static_cast<double>(use.bytes), share * to_seconds(use.time)};
  };
  if (payloads == 0) {
    return charge(key_of({upkeep_in(body)}), {static_cast<double>(use.bytes), to_seconds(use.time)},
                  use.now);
  }
  for (const wire::Row& row : body.rows) {
    if (const auto packet = row.is_native() ? wire::peek_packet(row.payload) : std::nullopt)
      learn(*packet, use.now);
    for (const wire::Member& member : row.members)
      charge(key_for(member.id), share_of(row.payload.size(), row.members.size()), use.now);
  }
  for (const wire::GenerationRow& row : body.generation_rows)
    charge(key_for({row.trigger, 0}), share_of(row.payload.size(), 1), use.now);
}

std::vector<TrafficRow> TrafficMeter::rows(Time now) const {
  const std::int64_t slice = slice_at(now);
  std::vector<TrafficRow> rows;
  for (const auto& [key, account] : accounts_) {
    const Amount used = account.sum(slice - window_slices, slice - 1);
    if (used.bytes <= 0) continue;
    rows.push_back(
        {account.user, used.bytes / to_seconds(window), used.seconds / to_seconds(window)});
  }
  std::ranges::sort(rows, std::greater{}, &TrafficRow::air_share);
  return rows;
}

}  // namespace rldp::daemon
