#include "protocol/reliable/scheduler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "protocol/coding/field.hpp"
#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {

/// What a row takes beside its payload, with a few relays and carriers.
constexpr std::size_t usual_row_header = 48;
constexpr std::size_t mention_bytes = 8;
/// A member's id, age, coefficient and usual options.
constexpr std::size_t member_bytes = 16;
/// Listing more costs more bytes than it spares.
constexpr std::size_t carriers_listed = 3;
constexpr std::size_t max_members = 24;
static_assert(max_members <= wire::max_row_members);
/// Whatever the belief says, a packet that no one asks for goes in no more frames than this.
constexpr unsigned max_tellings = 32;
/// How far into each line of the queue a frame looks for more to carry.
constexpr std::size_t most_looked_at = 96;
/// With less gain than this share of the least that is ever needed, a packet is closed.
constexpr double closing_share = 0.25;

double best_quality(const TwoHopView& view) {
  float best = 0;
  for (Index neighbor = 0; neighbor < view.neighbor_count(); ++neighbor)
    best = std::max(best, view.quality_out(neighbor));
  return view.neighbor_count() > 1 ? best : 1;
}

double first_gain(const OpenPacket& packet) {
  return packet.is_named || packet.is_own ? tuning::named_gain : tuning::first_gain;
}

}  // namespace

void Scheduler::count_own(PacketId id) {
  if (const OpenPacket* packet = parts_.beliefs.find(id)) {
    ++own_.at(packet->traffic_class).first;
    own_.at(packet->traffic_class).second += packet->bytes;
  }
}

void Scheduler::uncount_own(const OpenPacket& packet) {
  if (!packet.is_own || packet.was_sent) return;
  --own_.at(packet.traffic_class).first;
  own_.at(packet.traffic_class).second -= packet.bytes;
}

void Scheduler::close(PacketId id, const OpenPacket& packet) {
  uncount_own(packet);
  parts_.beliefs.close(id);
}

// Where there is no other way, to hold a packet back would only add a request.
double Scheduler::price_for(const OpenPacket& packet) const {
  const double price = parts_.price.of(packet.traffic_class);
  if (!packet.is_to_be_relayed()) return price;
  return packet.is_only_way ? 0 : price * tuning::named_price;
}

double Scheduler::needed_gain(const OpenPacket& packet, Time now) const {
  const double fallen =
      std::min(1.0, to_seconds(now - packet.since) / to_seconds(packet.fall_time));
  const double first = first_gain(packet);
  return price_for(packet) + first * std::pow(tuning::last_gain / first, fallen);
}

std::optional<Scheduler::Offer> Scheduler::weigh(PacketId id, OpenPacket& packet, Time now) {
  if (parts_.store.find_alive(id, now) == nullptr) {
    if (packet.is_to_be_relayed()) ++context_.stats.rows_expired;
    close(id, packet);
    return std::nullopt;
  }
  const TwoHopView& view = parts_.beliefs.view();
  packet.belief.count_silences(view, now);
  Offer offer{.lacks = packet.belief.outlook(view), .needed = needed_gain(packet, now)};
  offer.gain = (packet.pruned_for ? gain_of_children : gain_of)(view, offer.lacks);
  packet.gain_bound = offer.gain.nodes;

  const bool is_settled =
      packet.belief.next_silence() == never && offer.gain.nodes < closing_share * tuning::last_gain;
  const bool is_spent = packet.tellings >= max_tellings ||
                        (now > packet.since + 2 * packet.budget && !packet.place.is_ready() &&
                         offer.gain.nodes < offer.needed);
  if ((is_settled || is_spent) && !packet.owes_mention &&
      !(packet.is_owed() && packet.tellings < max_tellings)) {
    if (packet.is_named && !packet.was_sent) ++context_.stats.relays_spared;
    close(id, packet);
    return std::nullopt;
  }

  // A mention costs a request and a repair for those who lack the packet, and may come too late.
  const double frame = to_seconds(parts_.price.frame_time(packet.bytes));
  const double request = to_seconds(parts_.price.request_time());
  const double data = frame - to_seconds(parts_.price.frame_time(mention_bytes));
  const double missed = offer.gain.nodes * (1 - parts_.beliefs.mention_weight(packet, now));
  // Only a row names a child, and so shows whether the link to it holds.
  const bool awaits_child = packet.pruned_for && offer.gain.nodes >= offer.needed;
  offer.is_whole = packet.is_owed() || awaits_child ||
                   offer.gain.nodes * (2 * request + data) + missed / offer.needed * frame > data;
  return offer;
}

bool Scheduler::is_worth_a_frame(const OpenPacket& packet, const Offer& offer, Time now) const {
  if (now < std::max(packet.not_before, packet.gathers_until)) return false;
  return packet.is_owed() || packet.owes_mention || offer.gain.nodes >= offer.needed;
}

Time Scheduler::frame_allowed_at(const OpenPacket& packet) const {
  return packet.fills_frame ? long_ago
                            : parts_.price.next_frame(packet.traffic_class, packet.whole_budget);
}

/// Until the gain that is needed will have fallen to its own, or a relay's silence may raise that.
void Scheduler::put_off(PacketId id, OpenPacket& packet, const Offer& offer, Time now) {
  Time at = now;
  if (!packet.is_owed() && !packet.owes_mention && offer.gain.nodes < offer.needed) {
    const double price = price_for(packet);
    const double falls =
        std::log((offer.needed - price) / std::max(1e-9, offer.gain.nodes - price)) /
        std::log(first_gain(packet) / tuning::last_gain);
    at = now + times(packet.fall_time, falls);
    if (at > packet.since + packet.fall_time)
      at = std::max(packet.since + packet.fall_time, now + packet.budget / 2);
    at = std::min(at, packet.belief.next_silence());
  }
  at = std::max({at, packet.not_before, packet.gathers_until, frame_allowed_at(packet), now}) +
       Duration{20};
  parts_.queue.remove(id, packet.place);
  parts_.queue.review_by(id, packet.place, at);
}

// Collisions in full air make every link poor, and then none is weak.
wire::TrafficClass Scheduler::class_of(const OpenPacket& packet, const Offer& offer) const {
  const bool is_for_the_weak =
      !(packet.is_own && !packet.was_sent) &&
      (offer.gain.neighbors > 0
           ? offer.gain.quality < tuning::weak_link * best_quality(parts_.beliefs.view())
           : true);
  return (packet.is_late || is_for_the_weak) && !packet.owes_mention ? leftover_class
                                                                     : packet.traffic_class;
}

void Scheduler::review(Time now) {
  const SendQueue::Line& waiting = parts_.queue.waiting();
  while (!waiting.empty() && waiting.begin()->first <= now) {
    const auto [due, id] = *waiting.begin();
    OpenPacket& packet = *parts_.beliefs.find(id);
    const auto offer = weigh(id, packet, now);
    if (!offer) continue;
    if (offer->is_whole && is_worth_a_frame(packet, *offer, now) &&
        !std::exchange(packet.is_gathered, true)) {
      // Once another of its length would not fit the frame, waiting fills it no further.
      gathered_bytes_ += packet.bytes + usual_row_header;
      packet.fills_frame =
          gathered_bytes_ + packet.bytes + usual_row_header > wire::max_packet_bytes;
    }
    if (!is_worth_a_frame(packet, *offer, now) || now < frame_allowed_at(packet)) {
      put_off(id, packet, *offer, now);
      continue;
    }
    const wire::TrafficClass traffic_class = class_of(packet, *offer);
    // Our own new packets wait with their senders, and are no backlog.
    const bool is_work = traffic_class != leftover_class && !(packet.is_own && !packet.was_sent);
    const Duration work =
        is_work ? parts_.price.frame_time(offer->is_whole ? packet.bytes : 0) : Duration{};
    parts_.queue.make_ready(id, packet.place, traffic_class, work, due);
    if (is_work) parts_.limits.count_work(traffic_class, work, packet.whole_budget, now);
  }
}

void Scheduler::add_ready(Draft& draft) {
  const Time now = draft.now;
  for (auto turns = parts_.queue.turns(); !turns.empty(); turns = parts_.queue.turns()) {
    const wire::TrafficClass traffic_class = turns[0];
    const auto [since, id] = *parts_.queue.ready(traffic_class).begin();
    OpenPacket& packet = *parts_.beliefs.find(id);
    const Duration work = packet.place.work;
    const std::size_t room = draft.room;
    const auto offer = weigh(id, packet, now);
    if (offer && !is_worth_a_frame(packet, *offer, now)) {
      put_off(id, packet, *offer, now);
    } else if (offer && !add(id, packet, *offer, draft)) {
      return;
    }
    if (draft.room < room)
      parts_.queue.count_served(traffic_class, parts_.price.frame_time(room - draft.room));
    if (traffic_class != leftover_class)
      parts_.limits.count_served(traffic_class, offer ? work : Duration{}, since, now);
  }
}

void Scheduler::add_riders(Draft& draft) {
  const Time now = draft.now;
  if (!draft.body.hello) gathered_bytes_ = 0;
  ShortList<PacketId, most_looked_at> candidates;
  for (const auto& [due, id] : parts_.queue.waiting()) {
    if (candidates.size() == most_looked_at) break;
    candidates.push_back(id);
  }
  for (const PacketId id : candidates) {
    OpenPacket* packet = parts_.beliefs.find(id);
    if (packet == nullptr || draft.room < mention_bytes || now < packet->not_before) continue;
    const bool must_go = packet->is_owed() || packet->owes_mention;
    // Repairs wait to be coded together, unless they are short.
    if (!packet->askers.empty() && now < packet->gathers_until && 2 * packet->bytes > draft.room)
      continue;
    const double frame = to_seconds(parts_.price.frame_time(packet->bytes));
    const double data = frame - to_seconds(parts_.price.frame_time(0));
    const double mention_share = tuning::ride_price * mention_bytes /
                                 static_cast<double>(packet->bytes + 2 * usual_row_header);
    if (!must_go && packet->belief.next_silence() > now &&
        packet->gain_bound < needed_gain(*packet, now) * mention_share)
      continue;
    const auto offer = weigh(id, *packet, now);
    if (!offer || (draft.body.hello && offer->is_whole)) continue;
    const double share =
        offer->is_whole ? std::min(1.0, tuning::ride_price * std::max(data / frame, mention_share))
                        : mention_share;
    double gain = offer->gain.nodes;
    if (!must_go && offer->is_whole && gain < offer->needed * share)
      mix_with(id, *packet, *offer, draft, gain);
    if (must_go || gain >= offer->needed * share) add(id, *packet, *offer, draft);
  }
}

bool Scheduler::add(PacketId id, OpenPacket& packet, const Offer& offer, Draft& draft) {
  if (!offer.is_whole) {
    const PacketStore::Held& held = *parts_.store.find(id);
    const wire::Advert mention{id, draft.now - held.born, held.options.marks()};
    if (wire::size_bound(mention) > draft.room) return false;
    draft.room -= wire::size_bound(mention);
    draft.body.adverts.push_back(mention);
    draft.body.priority = std::min(draft.body.priority, packet.priority());
    parts_.beliefs.count_sent(id, packet, nullptr, draft.now);
    return true;
  }
  if (draft.goes() && packet.bytes + usual_row_header > draft.room) return false;
  // Long rows would make an urgent frame late, and likelier to be lost.
  if (!draft.body.rows.empty() && draft.body.priority == Priority::high &&
      packet.priority() != Priority::high && lane_of(id.stream) == Lane::pieces) {
    return false;
  }
  double gain = 0;
  const auto members = mix_with(id, packet, offer, draft, gain);
  add_row(members, offer, draft);
  return true;
}

// A neighbour gains from a row in which it lacks one packet. If it lacks more, it gains later.
ShortList<PacketId, 8> Scheduler::mix_with(PacketId lead, const OpenPacket& packet,
                                           const Offer& offer, const Draft& draft, double& gain) {
  ShortList<PacketId, 8> members{lead};
  if (((!packet.was_sent || packet.pruned_for) && packet.askers.empty()) ||
      packet.bytes + usual_row_header > draft.room)
    return members;
  const TwoHopView& view = parts_.beliefs.view();
  // For each neighbour, the chance that it lacks none of the members, and just one.
  ShortList<std::pair<float, float>, 32> odds;
  for (Index node = 0; node < view.neighbor_count(); ++node)
    odds.emplace_back(1 - offer.lacks[node], offer.lacks[node]);
  std::size_t length = packet.bytes;
  std::size_t header = member_bytes;
  const auto header_of = [&](PacketId id, PacketId first) {
    const std::size_t options = wire::size_bound(parts_.store.find(id)->options);
    return (id.stream == first.stream ? 6 : 10) + options;
  };
  const auto consider = [&](PacketId id) {
    const OpenPacket& other = *parts_.beliefs.find(id);
    const std::size_t longer = std::max(length, other.bytes);
    if (id == lead || (!other.was_sent && other.askers.empty()) ||
        other.is_late != packet.is_late || draft.now < other.not_before ||
        members.size() == max_members || longer + header > draft.room) {
      return;
    }
    // That no neighbour is believed to lack a pruned packet does not mean that all hold it.
    if (other.pruned_for != packet.pruned_for || (other.pruned_for && id.stream != lead.stream))
      return;
    const Chances& lacks = other.belief.lacks();
    const bool awaits_relays = other.askers.empty() && other.belief.next_silence() != never;
    if (awaits_relays) return;
    double added = 0;
    for (Index node = 0; node < odds.size(); ++node)
      added += view.quality_out(node) * lacks[node] * (odds[node].first - odds[node].second / 2);
    const auto cost =
        static_cast<double>((members.size() == 1 ? 2 : 1) * member_bytes + longer - length);
    const double share = cost / static_cast<double>(other.bytes + 2 * usual_row_header);
    if (added <=
        (other.askers.empty() ? needed_gain(other, draft.now) : 1) * share * tuning::ride_price)
      return;
    if (parts_.store.find_alive(id, draft.now) == nullptr ||
        longer + header + header_of(id, lead) > draft.room)
      return;
    for (Index node = 0; node < odds.size(); ++node) {
      auto& [none, one] = odds[node];
      one = one * (1 - lacks[node]) + none * lacks[node];
      none *= 1 - lacks[node];
    }
    members.push_back(id);
    length = longer;
    header += header_of(id, lead);
    gain += added;
  };
  const auto consider_line = [&](const SendQueue::Line& line) {
    std::size_t left = most_looked_at;
    for (auto entry = line.begin(); entry != line.end() && left > 0; ++entry, --left)
      consider(entry->second);
  };
  for (const wire::TrafficClass traffic_class : parts_.queue.turns())
    consider_line(parts_.queue.ready(traffic_class));
  consider_line(parts_.queue.waiting());
  // In order, ids take fewer bytes.
  std::sort(members.begin(), members.end());
  return members;
}

void Scheduler::add_row(std::span<const PacketId> members, const Offer& offer, Draft& draft) {
  const Time now = draft.now;
  OpenPacket& lead = *parts_.beliefs.find(members[0]);
  Stats& stats = context_.stats;
  const bool is_first = !lead.was_sent && (lead.askers.empty() || lead.is_own || lead.is_named);
  ++(is_first ? (lead.is_own ? stats.originals_sent : stats.relays_sent)
     : members.size() > 1 && lead.askers.empty() ? stats.parities_sent
                                                 : stats.repairs_sent);

  wire::Row row{.is_repair =
                    members.size() > 1 || lead.is_late || (!lead.askers.empty() && !is_first)};
  if (members.size() == 1) {
    const double least =
        tuning::naming_share * (offer.needed - price_for(lead)) / first_gain(lead) +
        tuning::named_price * parts_.price.of(lead.traffic_class);
    row.relays = lead.pruned_for
                     ? parts_.beliefs.name_children(members[0], lead, now)
                     : name_relays(parts_.beliefs.view(), offer.lacks, static_cast<float>(least),
                                   lead.belief.silent_relays());
    const std::span<const ShortId> carriers = lead.carriers;
    row.carriers = wire::NodeList(carriers.last(std::min(carriers.size(), carriers_listed)));
  }
  for (const PacketId id : members) {
    const PacketStore::Held& held = *parts_.store.find(id);
    const std::uint8_t coefficient = members.size() == 1 ? 1 : context_.random.coefficient();
    row.members.push_back({id, now - held.born, coefficient, held.options});
    if (members.size() == 1) {
      row.payload = held.bytes;
    } else {
      row.payload.resize(std::max(row.payload.size(), held.bytes.size()));
      field::multiply_add(row.payload, held.bytes, coefficient);
    }
  }
  // Carriers are only hints, and not worth a second fragment.
  while (wire::size_bound(row) > draft.room && !row.carriers.empty())
    row.carriers.erase(row.carriers.begin());
  const bool is_packed = draft.body.packs_rows && row.is_native();
  draft.room -=
      std::min(draft.room, wire::size_bound(row) - (is_packed ? wire::least_packing_gain : 0));

  for (const PacketId id : members) {
    OpenPacket& packet = *parts_.beliefs.find(id);
    if (packet.place.ready_in != leftover_class)
      draft.body.priority = std::min(draft.body.priority, packet.priority());
    uncount_own(packet);
    parts_.beliefs.count_sent(id, packet, &row, now);
  }
  draft.body.rows.push_back(std::move(row));
}

}  // namespace rldp::reliable
