#include "lib/reliable/store.hpp"

#include <algorithm>
#include <vector>

namespace rldp::reliable {
namespace {

constexpr std::size_t max_store_bytes = std::size_t{48} << 20;
constexpr std::size_t overhead_per_packet = 224;
constexpr std::size_t max_windows = 8192;
constexpr std::size_t max_perished_runs = 128;
/// A message that has come within this time is held no longer than its pieces would be anyway.
constexpr Duration brief_transfer = tuning::fetch_time / 2;

PacketId message_of(PacketId piece, const Store::Held& held) {
  return {stream_of(owner_of(piece.stream), Lane::messages), held.message};
}

}  // namespace

Stamp Store::newest(const Window& window, Time now) const {
  const Stamp gone = window.history.newest();
  Stamp newest = window.newest_lasting.seq > gone.seq ? window.newest_lasting : gone;
  if (window.packets.empty()) return newest;
  const auto& [seq, held] = *window.packets.rbegin();
  return seq > newest.seq && is_alive(held, now) ? Stamp{seq, held.born} : newest;
}

void Store::put(const wire::Packet& packet, Bytes bytes, Time born, wire::Options options,
                Time now) {
  const PacketId id = packet.id();
  Window& window = windows_[id.stream];
  const std::size_t size = bytes.size();
  const std::size_t count = window.packets.size();
  const Time expires = options.expiry(born);
  const bool is_latest = options.message.latest && packet.kind == wire::PacketKind::whole;
  const std::string topic(is_latest ? packet.topic : "");
  const Sequence message = packet.message;
  const auto entry = window.packets.try_emplace(
      window.packets.end(), id.seq,
      Held{std::move(bytes), born, expires, std::move(options), message, born});
  if (window.packets.size() == count) return;

  const Stamp stamp{id.seq, born};
  if (id.seq < window.history.newest().seq && contradict(stamp, window.history.newest()))
    window.history = {};
  if (std::next(entry) == window.packets.end()) window.changed_at = now;
  if (expires == never && id.seq > window.newest_lasting.seq) window.newest_lasting = stamp;
  if (is_latest) replace_earlier(window, topic, id.seq);
  keep_message_of(id, entry->second, now);
  arrivals_.emplace_back(id, now);
  memory_ += size + overhead_per_packet;
  while (memory_ > max_store_bytes) {
    drop(arrivals_.front().first);
    arrivals_.pop_front();
  }
}

void Store::replace_earlier(Window& window, std::string_view topic, Sequence seq) {
  const auto [entry, is_first] = window.latest.emplace(topic, seq);
  if (is_first) return;
  const auto replaced = window.packets.find(std::min(seq, entry->second));
  if (replaced != window.packets.end()) replaced->second.expires = long_ago;
  entry->second = std::max(seq, entry->second);
}

void Store::set_passed(PacketId id, Time passed) {
  const auto window = windows_.find(id.stream);
  if (window == windows_.end()) return;
  const auto held = window->second.packets.find(id.seq);
  if (held != window->second.packets.end()) held->second.passed = passed;
}

void Store::keep_message_of(PacketId piece, const Held& held, Time now) {
  if (held.message != 0 && held.expires > now) large_active_[message_of(piece, held)] = now;
}

void Store::note_gone(Window& window, const Stamp& stamp) {
  if (const auto above = window.packets.lower_bound(stamp.seq); above != window.packets.begin()) {
    const auto& [seq, held] = *std::prev(above);
    if (contradict({seq, held.born}, stamp)) return;
  }
  window.history.add(stamp);
}

void Store::note_gone(StreamId stream, const Stamp& stamp, Time now) {
  Window& window = windows_[stream];
  const Sequence known = newest(window, now).seq;
  note_gone(window, stamp);
  if (newest(window, now).seq > known) window.changed_at = now;
}

void Store::note_perished(StreamId stream, wire::SequenceRange range) {
  const auto found = windows_.find(stream);
  if (found == windows_.end()) return;
  found->second.perished.insert(range);
  found->second.perished.drop_oldest_runs(0, max_perished_runs);
}

void Store::drop(PacketId id) {
  const auto window = windows_.find(id.stream);
  if (window == windows_.end()) return;
  const auto packet = window->second.packets.extract(id.seq);
  if (!packet) return;
  const Held& held = packet.mapped();
  memory_ -= held.bytes.size() + overhead_per_packet;
  if (held.options.message.latest) {
    std::erase_if(window->second.latest, [&](const auto& entry) { return entry.second == id.seq; });
  }
  const Sequence run = std::min(held.options.perishable_run, id.seq - 1);
  const Sequence last_perishable = held.expires == never ? id.seq - 1 : id.seq;
  if (id.seq - run <= last_perishable) note_perished(id.stream, {id.seq - run, last_perishable});
  if (held.expires == never || ignores_lifetimes_) note_gone(window->second, {id.seq, held.born});
}

void Store::forget(StreamId stream) {
  const auto dropped = windows_.extract(stream);
  if (!dropped) return;
  for (const auto& [seq, held] : dropped.mapped().packets)
    memory_ -= held.bytes.size() + overhead_per_packet;
}

bool Store::is_still_in_use(PacketId id, Time arrived) const {
  const Held* held = lane_of(id.stream) == Lane::pieces ? find(id) : nullptr;
  if (held == nullptr) return false;
  const auto active = large_active_.find(message_of(id, *held));
  return active != large_active_.end() && active->second > arrived + brief_transfer;
}

void Store::expire(Time now) {
  while (!arrivals_.empty() && now - arrivals_.front().second > retention_) {
    const auto [id, arrived] = arrivals_.front();
    arrivals_.pop_front();
    if (is_still_in_use(id, arrived))
      arrivals_.emplace_back(id, now);
    else
      drop(id);
  }
  std::erase_if(large_active_, [&](const auto& entry) { return now - entry.second > retention_; });
  if (windows_.size() <= max_windows) return;

  std::vector<std::pair<Time, StreamId>> stalest_first;
  stalest_first.reserve(windows_.size());
  for (const auto& [stream, window] : windows_) {
    stalest_first.emplace_back(
        window.packets.empty() ? window.history.newest().born : window.changed_at, stream);
  }
  std::sort(stalest_first.begin(), stalest_first.end());
  stalest_first.resize(windows_.size() - max_windows);
  for (const auto& [born, stream] : stalest_first) forget(stream);
}

const Store::Window* Store::window(StreamId stream) const {
  const auto found = windows_.find(stream);
  return found == windows_.end() ? nullptr : &found->second;
}

const Store::Held* Store::find(PacketId id) const {
  const Window* held = window(id.stream);
  if (held == nullptr || held->packets.empty()) return nullptr;
  // Nearly every lookup is for the newest packet or a newer one, and a search misses the cache.
  const auto& [newest_seq, newest] = *held->packets.rbegin();
  if (id.seq >= newest_seq) return id.seq == newest_seq ? &newest : nullptr;
  const auto found = held->packets.find(id.seq);
  return found == held->packets.end() ? nullptr : &found->second;
}

const Store::Held* Store::find_alive(PacketId id, Time now) const {
  const Held* held = find(id);
  return held != nullptr && is_alive(*held, now) ? held : nullptr;
}

}  // namespace rldp::reliable
