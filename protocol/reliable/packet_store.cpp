#include "protocol/reliable/packet_store.hpp"

#include <algorithm>
#include <vector>

#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {

constexpr std::size_t max_store_bytes = std::size_t{48} << 20;
constexpr std::size_t overhead_per_packet = 224;
constexpr std::size_t max_windows = 8192;
constexpr std::size_t max_perished_runs = 128;
constexpr std::size_t max_outliving = 8;
constexpr std::size_t reserves_in_store = 16;
static_assert(reserves_in_store > wire::traffic_class_count);
/// A message that has come within this time is held no longer than its pieces would be anyway.
constexpr Duration brief_transfer = tuning::fetch_time / 2;

PacketId message_of(PacketId piece, const PacketStore::Held& held) {
  return {stream_of(owner_of(piece.stream), Lane::messages), held.message};
}

wire::TrafficClass class_of(PacketId id, const PacketStore::Held& held) {
  return wire::traffic_class(held.options.message.priority, lane_of(id.stream));
}

std::size_t memory_of(const PacketStore::Held& held) {
  return held.bytes.size() + held.options.further.size() + overhead_per_packet;
}

}  // namespace

Stamp PacketStore::newest(const Window& window, Time now) const {
  Stamp newest = window.history.newest();
  for (const auto& [stamp, expires] : window.outliving) {
    if (now < expires && stamp.seq > newest.seq) newest = stamp;
  }
  if (window.packets.empty()) return newest;
  const auto& [seq, held] = *window.packets.rbegin();
  return seq > newest.seq && is_alive(held, now) ? Stamp{seq, held.born} : newest;
}

std::optional<wire::Advert> PacketStore::advert(StreamId stream, const Window& window,
                                                Time now) const {
  const Stamp plain = newest(window, now);
  if (plain.seq > window.marked.seq) return wire::Advert{{stream, plain.seq}, now - plain.born};
  const Duration age = now - window.marked.born;
  if (window.marked.seq == 0 ||
      std::ranges::none_of(window.marks, [&](auto& mark) { return mark.is_alive(age); })) {
    return std::nullopt;
  }
  return wire::Advert{{stream, window.marked.seq}, age, window.marks};
}

void PacketStore::note_outliving(Window& window, const Stamp& stamp, Time expires) {
  auto& known = window.outliving;
  auto place = std::ranges::find_if(known, [&](auto& each) { return each.first.seq > stamp.seq; });
  if (place != known.end() && place->second >= expires) return;
  place = known.erase(
      std::find_if(known.begin(), place, [&](auto& each) { return each.second <= expires; }),
      place);
  known.insert(place, {stamp, expires});
  if (known.size() > max_outliving) known.erase(known.end() - 2);
}

void PacketStore::put(const wire::Packet& packet, Bytes bytes, Time born, wire::Options options,
                      Time now) {
  const PacketId id = packet.id();
  Window& window = open(id.stream);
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
  const Time of_use_until = entry->second.options.message.is_kept ? now + retention_ : never;
  if (!is_latest) note_outliving(window, stamp, std::min(expires, of_use_until));
  if (id.seq < window.marked.seq && contradict(stamp, window.marked)) window.marked = {};
  if (is_latest) replace_earlier(window, topic, id.seq);
  keep_message_of(id, entry->second, now);
  Shelf& shelf = shelves_.at(class_of(id, entry->second));
  shelf.arrivals.emplace_back(id, now);
  shelf.memory += memory_of(entry->second);
  memory_ += memory_of(entry->second);
  make_room(now);
}

/// Each class keeps a little room, or urgent traffic would leave the rest none to be sent from.
void PacketStore::make_room(Time now) {
  const std::size_t bound = limit_.scaled(max_store_bytes);
  for (auto shelf = shelves_.rbegin(); memory_ > bound; ++shelf) {
    while (memory_ > bound && shelf->memory > bound / reserves_in_store) {
      drop(shelf->arrivals.front().first, now);
      shelf->arrivals.pop_front();
    }
  }
}

void PacketStore::replace_earlier(Window& window, std::string_view topic, Sequence seq) {
  const auto [entry, is_first] = window.latest.emplace(topic, seq);
  if (is_first) return;
  const auto replaced = window.packets.find(std::min(seq, entry->second));
  if (replaced != window.packets.end()) replaced->second.expires = long_ago;
  entry->second = std::max(seq, entry->second);
}

void PacketStore::set_passed(PacketId id, Time passed) {
  const auto window = windows_.find(id.stream);
  if (window == windows_.end()) return;
  const auto held = window->second.packets.find(id.seq);
  if (held != window->second.packets.end()) held->second.passed = passed;
}

void PacketStore::keep_message_of(PacketId piece, const Held& held, Time now) {
  if (held.message == 0 || held.expires <= now) return;
  const PacketId message = message_of(piece, held);
  if (large_active_.size() < limit_.scaled(max_windows) || large_active_.contains(message))
    large_active_[message] = now;
}

void PacketStore::note_gone(Window& window, const Stamp& stamp) {
  if (const auto above = window.packets.lower_bound(stamp.seq); above != window.packets.begin()) {
    const auto& [seq, held] = *std::prev(above);
    if (contradict({seq, held.born}, stamp)) return;
  }
  window.history.add(stamp);
}

void PacketStore::note_gone(StreamId stream, const Stamp& stamp, Time now) {
  Window& window = open(stream);
  const Sequence known = newest(window, now).seq;
  note_gone(window, stamp);
  if (newest(window, now).seq > known) window.changed_at = now;
}

void PacketStore::note_marks(PacketId id, Time born, const wire::Marks& marks, Time now) {
  if (marks.empty()) return;
  Window& window = open(id.stream);
  const Stamp stamp{id.seq, born};
  if ((id.seq > window.marked.seq) == contradict(stamp, window.marked)) return;
  window.marked = stamp;
  window.marks = marks;
  window.changed_at = now;
}

void PacketStore::note_perished(StreamId stream, wire::SequenceRange range) {
  const auto found = windows_.find(stream);
  if (found == windows_.end()) return;
  found->second.perished.insert(range);
  found->second.perished.drop_oldest_runs(0, max_perished_runs);
}

std::optional<wire::SequenceRange> PacketStore::expired_run_before(Sequence seq, const Held& held,
                                                                   Time now) {
  const Sequence run = std::min(held.options.perishable_run, seq - 1);
  if (run == 0 || now < held.born + held.options.grace) return std::nullopt;
  return wire::SequenceRange{seq - run, seq - 1};
}

void PacketStore::drop(PacketId id, Time now) {
  const auto found = windows_.find(id.stream);
  if (found == windows_.end()) return;
  Window& window = found->second;
  const auto packet = window.packets.extract(id.seq);
  if (!packet) return;
  const Held& held = packet.mapped();
  shelves_.at(class_of(id, held)).memory -= memory_of(held);
  memory_ -= memory_of(held);
  if (held.options.message.latest) {
    std::erase_if(window.latest, [&](const auto& entry) { return entry.second == id.seq; });
  }
  if (const auto run = expired_run_before(id.seq, held, now)) note_perished(id.stream, *run);
  const bool has_perished = held.expires <= now || held.is_left_to_stores();
  if (has_perished) {
    note_perished(id.stream, {id.seq, id.seq});
  } else if (held.expires != never) {
    dropped_alive_.add({id.stream, {id.seq, id.seq}, held.expires});
  }
  if (has_perished && !ignores_lifetimes_) return;
  note_gone(window, {id.seq, held.born});
  if (id.seq > window.dropped.seq) window.dropped = {id.seq, held.born};
}

void PacketStore::forget(StreamId stream) {
  const auto dropped = windows_.extract(stream);
  if (!dropped) return;
  for (const auto& [seq, held] : dropped.mapped().packets) {
    shelves_.at(class_of({stream, seq}, held)).memory -= memory_of(held);
    memory_ -= memory_of(held);
  }
}

bool PacketStore::is_still_in_use(PacketId id, Time arrived) const {
  const Held* held = lane_of(id.stream) == Lane::pieces ? find(id) : nullptr;
  if (held == nullptr) return false;
  const auto active = large_active_.find(message_of(id, *held));
  return active != large_active_.end() && active->second > arrived + brief_transfer;
}

void PacketStore::expire(Time now) {
  for (auto& [arrivals, memory] : shelves_) {
    while (!arrivals.empty() && now - arrivals.front().second > retention_) {
      const auto [id, arrived] = arrivals.front();
      arrivals.pop_front();
      if (is_still_in_use(id, arrived))
        arrivals.emplace_back(id, now);
      else
        drop(id, now);
    }
  }
  for (const Perishing::Run& run : dropped_alive_.take_expired(now))
    note_perished(run.stream, run.range);
  std::erase_if(large_active_, [&](const auto& entry) { return now - entry.second > retention_; });
}

PacketStore::Window& PacketStore::open(StreamId stream) {
  const std::size_t bound = limit_.scaled(max_windows);
  if (windows_.size() >= bound && !windows_.contains(stream))
    forget_stalest_windows(bound - bound / 16);
  return windows_[stream];
}

void PacketStore::forget_stalest_windows(std::size_t kept) {
  std::vector<std::pair<Time, StreamId>> stalest_first;
  stalest_first.reserve(windows_.size());
  for (const auto& [stream, window] : windows_) {
    stalest_first.emplace_back(window.packets.empty()
                                   ? std::max(window.history.newest().born, window.marked.born)
                                   : window.changed_at,
                               stream);
  }
  std::sort(stalest_first.begin(), stalest_first.end());
  stalest_first.resize(windows_.size() - kept);
  for (const auto& [born, stream] : stalest_first) forget(stream);
  for (Shelf& shelf : shelves_) {
    std::erase_if(shelf.arrivals,
                  [&](auto& each) { return !windows_.contains(each.first.stream); });
  }
}

const PacketStore::Window* PacketStore::window(StreamId stream) const {
  const auto found = windows_.find(stream);
  return found == windows_.end() ? nullptr : &found->second;
}

const PacketStore::Held* PacketStore::find(PacketId id) const {
  const Window* held = window(id.stream);
  if (held == nullptr || held->packets.empty()) return nullptr;
  // Nearly every lookup is for the newest packet or a newer one, and a search misses the cache.
  const auto& [newest_seq, newest] = *held->packets.rbegin();
  if (id.seq >= newest_seq) return id.seq == newest_seq ? &newest : nullptr;
  const auto found = held->packets.find(id.seq);
  return found == held->packets.end() ? nullptr : &found->second;
}

Duration PacketStore::life_left(PacketId id, Time now) const {
  const Time expires = find(id)->expires;
  return expires == never || ignores_lifetimes_ ? max_lifetime : expires - now;
}

const PacketStore::Held* PacketStore::find_alive(PacketId id, Time now) const {
  const Held* held = find(id);
  return held != nullptr && is_alive(*held, now) ? held : nullptr;
}

}  // namespace rldp::reliable
