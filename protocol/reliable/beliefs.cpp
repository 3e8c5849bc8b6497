#include "protocol/reliable/beliefs.hpp"

#include <algorithm>
#include <utility>

#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {

/// Past this a relay skips packets, and its neighbours ask for them.
constexpr std::size_t max_open_packets = 16384;
/// Each has a chance for every node of the view.
constexpr std::size_t max_chances = std::size_t{4} << 20;
constexpr std::size_t max_carriers_known = 24;
constexpr std::size_t max_wishes = 512;
/// An asker that still needs a packet has asked again by then.
constexpr Duration wish_lifetime = std::chrono::seconds(2);
constexpr std::size_t earlier_packets_mentioned = 4;

bool covers(const std::vector<wire::SequenceRange>& ranges, Sequence seq) {
  const auto range = std::ranges::lower_bound(ranges, seq, {}, &wire::SequenceRange::last);
  return range != ranges.end() && range->first <= seq;
}

/// From 0 to 1: whether a loss on a link with that round trip could be told of and mended in time.
double patience(const OpenPacket& packet, Duration round_trip) {
  if (round_trip == Duration{}) return 1;
  const double round_trips = to_seconds(packet.life_left) / to_seconds(round_trip);
  return std::clamp(round_trips - tuning::ask_round_trips, 0.0, 1.0);
}

bool is_only_way(const TwoHopView& view, Index sender) {
  for (Index node = 0; node < view.neighbor_count() && view.is_cut_vertex(); ++node) {
    if (view.component(node) != view.component(sender)) return true;
  }
  return false;
}

void remove_nodes(wire::NodeList& nodes, const auto& is_removed) {
  nodes.erase(std::remove_if(nodes.begin(), nodes.end(), is_removed), nodes.end());
}

void remove_node(wire::NodeList& nodes, ShortId node) {
  remove_nodes(nodes, [&](ShortId each) { return each == node; });
}

}  // namespace

void Beliefs::follow_view(Time now) {
  view_ = &context_.neighborhood.view(now);
  if (std::exchange(view_version_, view_->version()) == view_->version()) return;
  std::vector<ShortId> ids(view_->size());
  for (Index node = 0; node < ids.size(); ++node) ids[node] = view_->id(node);
  neighbor_count_ = view_->neighbor_count();
  if (ids == view_ids_) return;
  std::vector<std::optional<Index>> earlier(ids.size());
  for (Index node = 0; node < view_ids_.size(); ++node) {
    if (const auto index = view_->find(view_ids_[node])) earlier[*index] = node;
  }
  for (auto& [id, packet] : packets_)
    packet.belief.follow(earlier, packet.pruned_for ? 0 : tuning::newcomer_lack);
  view_ids_ = std::move(ids);
}

OpenPacket* Beliefs::find(PacketId id) {
  const auto found = packets_.find(id);
  return found == packets_.end() ? nullptr : &found->second;
}

bool Beliefs::is_to_be_relayed(PacketId id) const {
  const auto found = packets_.find(id);
  return found != packets_.end() && found->second.is_to_be_relayed();
}

OpenPacket* Beliefs::open(PacketId id, Belief belief, Time now) {
  const PacketStore::Held* held = store_.find(id);
  if (held == nullptr) return nullptr;
  const bool is_own = owner_of(id.stream) == context_.self && held->born == now;
  if (!is_own && (packets_.size() >= context_.memory.scaled(max_open_packets) ||
                  packets_.size() * view_->size() >= context_.memory.scaled(max_chances))) {
    ++context_.stats.dropped_over_limit;
    return nullptr;
  }
  OpenPacket& packet = packets_.try_emplace(id, OpenPacket{std::move(belief)}).first->second;
  packet.bytes = held->bytes.size();
  if (const wire::Marks marks = held->options.marks(); wire::is_pruned(marks)) {
    std::uint32_t keys = 0;
    for (const wire::Mark& mark : marks)
      keys ^= mark.is_own ? static_cast<std::uint32_t>(mark.key) : 0;
    packet.pruned_for = keys;
    packet.belief = Belief(view());
  }
  packet.traffic_class = wire::traffic_class(held->options.message.priority, lane_of(id.stream));
  packet.whole_budget =
      price_.budget(packet.traffic_class, held->options.message.lifetime.value_or(max_lifetime));
  restart_budget(id, packet, now);
  return &packet;
}

void Beliefs::restart_budget(PacketId id, OpenPacket& packet, Time now) {
  packet.since = now;
  packet.life_left = store_.life_left(id, now);
  packet.budget = price_.budget(packet.traffic_class, packet.life_left);
  const double hurry = std::max(patience(packet, longest_round_trip_), tuning::hurried_fall);
  packet.fall_time =
      times(packet.budget, hurry * tuning::fall_share * (0.6 + 0.8 * context_.random.unit()));
  queue_.review_by(id, packet.place, now);
}

void Beliefs::close(PacketId id) {
  const auto found = packets_.find(id);
  queue_.remove(id, found->second.place);
  packets_.erase(found);
}

void Beliefs::add_own(PacketId id, Time now) {
  OpenPacket* packet = open(id, Belief(view(), std::nullopt, 1), now);
  if (packet == nullptr) return;
  packet->is_own = true;
  if (packet->pruned_for) aim_at_children(id, *packet, now);
}

// A packet that was mended has mostly passed by already.
void Beliefs::add(PacketId id, const wire::Row* row, ShortId from, Time now) {
  const PacketStore::Held* held = store_.find(id);
  if (held == nullptr || packets_.contains(id)) return;
  const bool is_mended = row == nullptr || row->is_repair;
  const bool is_late = is_mended && now - held->born > tuning::fresh_time;
  const float prior = is_late ? 0 : is_mended ? tuning::late_lack : 1;
  const auto sender = view().find(from);
  OpenPacket* packet = open(id, Belief(view(), sender, prior), now);
  if (packet == nullptr) return;
  packet->is_late = is_late;
  if (!is_late) store_.set_passed(id, now);
  // Those who were not named go after those who were.
  const std::size_t named = row == nullptr ? 0 : row->relays.size();
  packet->not_before =
      now +
      times(price_.frame_time(packet->bytes),
            tuning::slot_frames * (static_cast<double>(named) + 1 + 3 * context_.random.unit()));
  if (packet->pruned_for && !is_late) aim_at_children(id, *packet, now);
  if (row != nullptr) {
    hear(*row, from, now);
  } else {
    hear_mention(id, from, now);
  }
  if (sender && !packet->pruned_for && is_only_way(view(), *sender)) {
    packet->is_named = packet->is_only_way = true;
    packet->not_before = now;
  }
  add_wishes(id, *packet, now);
}

void Beliefs::add_wishes(PacketId id, OpenPacket& packet, Time now) {
  for (auto wish = wishes_.lower_bound({id.stream, ShortId{}});
       wish != wishes_.end() && wish->first.first == id.stream; ++wish) {
    if (wish->second.is_put_to_us && covers(wish->second.ranges, id.seq) &&
        !contains(packet.carriers, wish->first.second)) {
      const auto asker = view().find(wish->first.second);
      if (asker) packet.belief.set(*asker, 1);
      packet.not_before = std::min(packet.not_before, now + price_.frame_time(packet.bytes));
    }
  }
}

void Beliefs::note_holder(OpenPacket& packet, Index holder) {
  packet.belief.set(holder, 0);
  remove_node(packet.askers, view().id(holder));
}

void Beliefs::count_carriers(OpenPacket& packet, const wire::Row& row, Index sender) {
  const auto count = [&](Index carrier, bool is_heard) {
    const bool is_known = contains(packet.carriers, view().id(carrier));
    if (is_known && !is_heard) return;
    if (!is_known && packet.carriers.size() < max_carriers_known)
      packet.carriers.push_back(view().id(carrier));
    packet.belief.count_frame(view(), carrier, is_known ? tuning::repeat_share : 1);
    packet.belief.stop_expecting(view().id(carrier));
    note_holder(packet, carrier);
  };
  // What a carrier sent earlier says nothing of those who have asked since.
  if (packet.askers.empty()) {
    for (const ShortId id : row.carriers) {
      if (const auto carrier = view().find(id)) count(*carrier, false);
    }
  }
  count(sender, true);
  remove_nodes(packet.askers, [&](ShortId id) {
    const auto asker = view().find(id);
    return asker && packet.belief.lacks()[*asker] < 0.5F;
  });
}

void Beliefs::take_turn(OpenPacket& packet, const wire::Row& row, bool is_repeated, Time now) {
  const auto place = std::ranges::find(row.relays, context_.self);
  if (place == row.relays.end()) return;
  const auto rank = static_cast<double>(place - row.relays.begin());
  if (!packet.was_sent && !packet.is_named) {
    packet.is_named = true;
    packet.not_before = now + times(price_.frame_time(packet.bytes), tuning::slot_frames * rank);
  }
  if (is_repeated && row.relays.size() == 1) {
    packet.owes_mention = true;
    packet.not_before = now;
  }
}

void Beliefs::expect_relays(OpenPacket& packet, const wire::NodeList& relays, bool counts_on_them,
                            Time now) {
  Time until = now + price_.turnaround(packet.traffic_class, packet.bytes) +
               price_.gathering_time(packet.traffic_class, packet.whole_budget);
  for (const ShortId id : relays) {
    if (id == context_.self) return;
    const auto relay = view().find(id);
    if (relay && !contains(packet.carriers, id) &&
        !(packet.pruned_for && ways_.unanswered().is_lost(id))) {
      const Duration round_trip = context_.neighborhood.timing_of(id).round_trip();
      packet.belief.expect(view(), *relay, until + round_trip,
                           counts_on_them && patience(packet, round_trip) > 0.5);
    }
    until += times(price_.frame_time(packet.bytes), tuning::slot_frames);
  }
}

void Beliefs::hear(const wire::Row& row, ShortId from, Time now) {
  const PacketId id = row.members[0].id;
  const auto sender = view().find(from);
  OpenPacket* packet = find(id);
  bool is_repeated = packet != nullptr && contains(packet->carriers, from);
  if (packet == nullptr && contains(row.relays, context_.self) &&
      (row.relays.size() == 1 || wire::is_pruned(row.members[0].options.marks()))) {
    packet = open(id, Belief(view()), now);
    is_repeated = true;
  }
  if (sender) mention_earlier(id, sender, now);
  if (packet == nullptr) return;
  if (packet->timed_relay && packet->timed_relay->first == from) {
    price_.count_turnaround(packet->traffic_class, now - packet->timed_relay->second);
    packet->timed_relay.reset();
  }
  // Whoever sends again has waited for its relays in vain.
  packet->belief.count_silences(view(), is_repeated && !packet->pruned_for ? never : now);
  if (sender) count_carriers(*packet, row, *sender);
  if (packet->pruned_for) {
    hear_pruned(*packet, row, from, now);
  } else {
    take_turn(*packet, row, is_repeated, now);
    expect_relays(*packet, row.relays, !is_repeated, now);
  }
  queue_.review_by(
      id, packet->place,
      is_repeated || contains(row.relays, context_.self) ? now : packet->belief.next_silence());
}

float Beliefs::mention_weight(const OpenPacket& packet, Time now) const {
  const double left = to_seconds(std::max(packet.since + packet.budget - now, packet.budget / 10));
  const double asking =
      tuning::ask_turnarounds * to_seconds(price_.turnaround(packet.traffic_class, packet.bytes));
  return static_cast<float>(patience(packet, longest_round_trip_) * left / (left + asking));
}

void Beliefs::hear_mention(PacketId id, ShortId from, Time now) {
  const auto sender = view().find(from);
  if (!sender) return;
  mention_earlier(id, sender, now);
  OpenPacket* packet = find(id);
  if (packet == nullptr) return;
  note_holder(*packet, *sender);
  packet->belief.stop_expecting(from);
  // A relay that has yet to send would only be asked instead.
  if (!packet->is_to_be_relayed() && !packet->pruned_for)
    packet->belief.count_frame(view(), *sender, mention_weight(*packet, now));
}

void Beliefs::mention_earlier(PacketId id, std::optional<Index> sender, Time now) {
  auto entry = packets_.lower_bound(id);
  for (std::size_t left = earlier_packets_mentioned; left > 0 && entry != packets_.begin();
       --left) {
    auto& [earlier, packet] = *--entry;
    if (earlier.stream != id.stream) return;
    // A relay's silence over a message is answered sooner than a request would be.
    const bool awaits_relay =
        lane_of(id.stream) == Lane::messages && packet.belief.next_silence() != never;
    if (!packet.askers.empty() || packet.is_to_be_relayed() || awaits_relay) continue;
    const float weight = mention_weight(packet, now) * tuning::repeat_share;
    if (sender && packet.pruned_for) {
      packet.belief.set(*sender, packet.belief.lacks()[*sender] * (1 - weight));
    } else if (sender) {
      packet.belief.count_frame(view(), *sender, weight);
    } else {
      packet.belief.count_own_frame(view(), weight);
    }
  }
}

void Beliefs::add_asker(PacketId id, OpenPacket& packet, ShortId asker, Time now) {
  if (contains(packet.askers, asker) || packet.askers.size() == max_carriers_known) return;
  if (packet.askers.empty() && !packet.place.is_ready()) {
    packet.not_before = long_ago;
    packet.is_late = now - store_.find(id)->passed > tuning::fresh_time;
    restart_budget(id, packet, now);
  }
  packet.tellings = std::min(packet.tellings, 1U);
  packet.askers.push_back(asker);
}

void Beliefs::hear_request(const wire::Nack& nack, ShortId asker, std::span<const Sequence> wanted,
                           Time now) {
  const bool is_put_to_all = nack.addressee == asker;
  const bool is_put_to_us = nack.addressee == context_.self || is_put_to_all;
  if (wishes_.size() < max_wishes || wishes_.contains({nack.stream, asker}))
    wishes_[{nack.stream, asker}] = {is_put_to_us ? nack.ranges : decltype(nack.ranges){},
                                     is_put_to_us, now};
  const auto index = view().find(asker);

  // It has, or no longer wants, what it does not ask for below its last range.
  auto entry = packets_.upper_bound({nack.stream, nack.ranges.back().last});
  for (std::size_t left = 4 * max_packets_a_request; left > 0 && entry != packets_.begin();
       --left) {
    auto& [id, packet] = *--entry;
    if (id.stream != nack.stream) break;
    const bool is_asked = covers(nack.ranges, id.seq);
    if (is_asked && is_put_to_us) continue;
    remove_node(packet.askers, asker);
    if (!index) continue;
    packet.belief.set(*index, is_asked && packet.is_named && !packet.was_sent ? 1 : 0);
  }

  for (const Sequence seq : wanted) {
    const PacketId id{nack.stream, seq};
    OpenPacket* packet = find(id);
    if (packet == nullptr) packet = open(id, Belief(view()), now);
    if (packet == nullptr) return;
    // A request that crossed our frame on its way says nothing of that frame.
    if (packet->was_sent &&
        now < packet->sent_at + price_.frame_time(packet->bytes) + price_.request_time())
      continue;
    const bool was_asked = !packet->askers.empty();
    add_asker(id, *packet, asker, now);
    if (packet->askers.size() == 1 && !was_asked && !packet->is_to_be_relayed())
      packet->gathers_until =
          now + price_.coding_time(packet->traffic_class, packet->budget, wanted.size());
    if (index) packet->belief.set(*index, 1);
    if (is_put_to_all) {
      packet->not_before =
          now + context_.random.up_to(price_.frame_time(packet->bytes) *
                                      static_cast<Duration::rep>(view().neighbor_count()));
    }
  }
}

void Beliefs::count_sent(PacketId id, OpenPacket& packet, const wire::Row* row, Time now) {
  const float repeat = packet.tellings++ > 0 && packet.askers.empty() ? tuning::repeat_share : 1;
  packet.belief.count_own_frame(view(), repeat * (row != nullptr ? 1 : mention_weight(packet, now)),
                                context_.air.sends_copies(packet.bytes));
  mention_earlier(id, std::nullopt, now);
  packet.owes_mention = packet.is_gathered = packet.fills_frame = false;
  packet.not_before = now + times(price_.frame_time(packet.bytes), 3 + 2 * context_.random.unit());
  if (row != nullptr) {
    remove_nodes(packet.askers, [&](ShortId asker) {
      const auto index = view().find(asker);
      return !index || packet.belief.lacks()[*index] < 0.5F;
    });
    if (row->members[0].id == id) {
      if (!packet.was_sent && !row->relays.empty()) packet.timed_relay = {row->relays[0], now};
      expect_relays(packet, row->relays, true, now);
    }
    if (!packet.was_sent && !packet.is_late) {
      // Its time in our queue is not the neighbours' to make up.
      store_.set_passed(id, now);
      packet.budget = std::min(packet.budget + (now - packet.since),
                               std::max(packet.budget, store_.life_left(id, packet.since)));
    }
    packet.was_sent = true;
    packet.sent_at = now;
  }
  queue_.remove(id, packet.place);
  queue_.review_by(id, packet.place, packet.not_before);
}

void Beliefs::expire(Time now) {
  longest_round_trip_ = {};
  for (const auto& [id, neighbor] : context_.neighborhood.table()) {
    if (neighbor.is_two_way(now))
      longest_round_trip_ = std::max(longest_round_trip_, neighbor.timing.round_trip());
  }
  std::erase_if(wishes_,
                [&](const auto& entry) { return now - entry.second.heard > wish_lifetime; });
}

}  // namespace rldp::reliable
