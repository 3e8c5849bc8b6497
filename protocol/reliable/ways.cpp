#include "protocol/reliable/ways.hpp"

#include <algorithm>
#include <utility>

#include "protocol/reliable/belief.hpp"
#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {

/// A source that knows of half as many floods, so that the others have room for those that do not.
constexpr std::size_t max_ways = 64;
constexpr std::size_t max_told_of_a_way = 64;
constexpr Duration told_lifetime = std::chrono::seconds(10);
/// A lost child that others could reach has found another parent by then.
constexpr Duration lost_child_patience = std::chrono::milliseconds(500);
/// In frames. A lost neighbour is still a parent where there is no other.
constexpr double lost_parent_cost = 8;
constexpr unsigned max_asks = 16;
/// A neighbour that is much dearer than our way has lately been probably goes through us. This is
/// by how many frames it may be, and how many more each second.
constexpr double feasible_rise = 2.5;
constexpr double feasible_rise_a_second = 4;
constexpr std::size_t stand_ins_named = 2;
/// Of the ways that it wants nothing along, a hello tells of about this many.
constexpr double idle_ways_a_hello = 12;
constexpr Duration retelling_time = std::chrono::milliseconds(500);
constexpr wire::TrafficClass way_class = wire::traffic_class(Priority::high, Lane::messages);

unsigned members_of(const std::vector<wire::Want>& wants, AudienceKey key) {
  const auto found = std::ranges::find(wants, key, &wire::Want::key);
  return found == wants.end() ? 0 : found->members;
}

bool has_any_member(const std::vector<wire::Want>& wants) {
  return std::ranges::any_of(wants, [](const wire::Want& want) { return want.members > 0; });
}

std::optional<Index> neighbor_in(const TwoHopView& view, ShortId node) {
  const auto index = view.find(node);
  return index && *index < view.neighbor_count() ? index : std::nullopt;
}

void set_keys(wire::Way& way, const std::vector<wire::Want>& listed) {
  const auto earlier = std::exchange(way.wants, listed);
  for (wire::Want& want : way.wants)
    want.members = static_cast<std::uint8_t>(members_of(earlier, want.key));
}

}  // namespace

const Ways::Way* Ways::find(ShortId source) const {
  const auto found = ways_.find(source);
  return found == ways_.end() ? nullptr : &found->second;
}

const Ways::Told* Ways::find(ShortId source, ShortId neighbor) const {
  const Way* way = find(source);
  if (way == nullptr) return nullptr;
  const auto found = way->neighbors.find(neighbor);
  return found == way->neighbors.end() ? nullptr : &found->second;
}

Ways::Knowledge Ways::announce(std::span<const AudienceKey> keys, bool wants_receipts, Time until,
                               Time now) {
  const bool is_crowded = ways_.size() >= max_ways / 2 && uses_.empty();
  if (is_crowded && (!wants_receipts || ways_.size() >= max_ways - max_ways / 8))
    return Knowledge::past_bounds;
  Way& way = ways_[context_.self];
  way.own.source = context_.self;
  way.until = until;
  if (is_crowded) return Knowledge::past_bounds;
  Knowledge worst = Knowledge::sure;
  for (const AudienceKey key : keys) {
    if (key == everyone_key) continue;
    if (!uses_.contains(key)) {
      if (uses_.size() == wire::max_way_keys) return Knowledge::past_bounds;
      uses_[key].since = now;
      way.own.wants.push_back({key});
      way.told_at = long_ago;
      ++way.own.version;
    }
    Use& use = uses_[key];
    use.until = until;
    const unsigned members = members_of(way.own.wants, key);
    const bool is_sure = kind_of(key) == KeyKind::name
                             ? members > 0 || context_.inbox.own_audiences().has(key)
                             : now - use.since >= tuning::joining_time;
    const Duration unchecked_for = now - std::exchange(use.sent_at, now);
    if (!is_sure || (way.own.is_moving && unchecked_for > tuning::trust_in_motion))
      worst = std::max(worst, Knowledge::in_doubt);
    if (members > tuning::largest_pruned_audience) worst = Knowledge::past_bounds;
  }
  return worst;
}

bool Ways::has_members(AudienceKey key) const {
  return carries(context_.self, key);
}

void Ways::hear(const wire::Way& told, ShortId from, Time now) {
  const bool is_new = !ways_.contains(told.source);
  if (is_new &&
      (told.source == context_.self || told.left == Duration{} || ways_.size() >= max_ways)) {
    return;
  }
  Way& way = ways_[told.source];
  way.own.source = told.source;
  if (told.source != context_.self) {
    way.until =
        std::max(way.until, now + std::min(told.left, context_.catch_up + tuning::fetch_time));
    const auto lead = static_cast<std::int8_t>(told.version - way.own.version);
    if (is_new || lead > 0 || (lead != 0 && from == way.parent)) {
      way.own.version = told.version;
      set_keys(way.own, told.wants);
    }
  }
  const bool is_ours = told.parent == context_.self;
  if (!way.neighbors.contains(from) && way.neighbors.size() >= max_told_of_a_way && !is_ours &&
      told.cost >= way.own.cost) {
    return;
  }
  Told& entry = way.neighbors[from] = {told.cost,      told.parent, told.forwards,
                                       told.is_moving, told.wants,  now};
  std::erase_if(entry.wants, [](const wire::Want& want) { return want.members == 0; });
  if (is_ours && told.asks && !contains(way.own.answered, from) &&
      way.own.answered.size() < wire::max_answered) {
    way.own.answered.push_back(from);
    way.answer_at = std::min(way.answer_at, now + draw_wait(now) / 4);
  }
  if (is_new || (is_ours && told.asks)) way.used_at = now;
  if (from == way.parent && contains(told.answered, context_.self)) way.ask_at = never;
  update(way, now);
}

void Ways::note_use(ShortId source, Time now) {
  if (const auto found = ways_.find(source); found != ways_.end()) found->second.used_at = now;
}

void Ways::hear_stand_in(ShortId source, ShortId stand_in, Time born, Time now) {
  const auto found = ways_.find(source);
  if (found == ways_.end()) return;
  Way& way = found->second;
  if (!way.parent || *way.parent == stand_in || !has_any_member(way.own.wants)) return;
  unanswered_.doubt(*way.parent, born, now);
  if (unanswered_.is_lost(*way.parent)) update(way, now, stand_in);
}

// The wait grows with the number of neighbours that may have heard the same.
Duration Ways::draw_wait(Time now) const {
  const auto neighbors = static_cast<double>(context_.neighborhood.view(now).neighbor_count());
  return context_.random.up_to(times(price_.request_time(), 1 + neighbors / 4));
}

void Ways::choose_parent(Way& way, std::optional<ShortId> preferred, Time now) const {
  const TwoHopView& view = context_.neighborhood.view(now);
  const std::optional<ShortId> before = std::exchange(way.parent, std::nullopt);
  const bool is_wanting = has_any_member(way.own.wants);
  const double feasible =
      way.least_cost + feasible_rise + feasible_rise_a_second * to_seconds(now - way.least_cost_at);
  double best = 2 * wire::max_way_cost;
  way.own.cost = wire::max_way_cost;
  for (const auto& [id, told] : way.neighbors) {
    const auto index = neighbor_in(view, id);
    if (!index || told.parent == context_.self || told.cost > feasible) continue;
    const double cost =
        told.cost + 1 / std::max(0.01, double{view.quality_in(*index) * view.quality_out(*index)});
    const bool sends_anyway = told.forwards || id == way.own.source;
    const double score = cost + (unanswered_.is_lost(id) ? lost_parent_cost : 0) -
                         (id == preferred ? lost_parent_cost / 2 : 0) -
                         (id == before ? tuning::parent_loyalty : 0) -
                         (is_wanting && sends_anyway ? tuning::shared_way : 0);
    if (cost >= wire::max_way_cost || score >= best) continue;
    best = score;
    way.parent = id;
    way.own.cost = cost;
  }
  if (way.own.cost < feasible - feasible_rise) {
    way.least_cost = way.own.cost;
    way.least_cost_at = now;
  }
}

bool Ways::is_child(ShortId neighbor, const Told& told, Time now) const {
  if (told.parent != context_.self || !neighbor_in(context_.neighborhood.view(now), neighbor))
    return false;
  return unanswered_.lost_since(neighbor) > now - lost_child_patience ||
         stand_ins(neighbor, now).empty();
}

bool Ways::count_members(Way& way, Time now) const {
  bool has_first = false;
  way.own.forwards = false;
  way.own.is_moving = motion_.is_moving(now);
  for (wire::Want& want : way.own.wants) {
    unsigned members =
        way.own.source != context_.self && context_.inbox.own_audiences().has(want.key) ? 1 : 0;
    for (const auto& [id, told] : way.neighbors) {
      const unsigned behind = members_of(told.wants, want.key);
      if (behind == 0 || !is_child(id, told, now)) continue;
      members += behind;
      way.own.forwards = true;
      way.own.is_moving |= told.is_moving;
    }
    has_first = has_first || (want.members == 0 && members > 0);
    want.members = static_cast<std::uint8_t>(std::min(members, 255U));
  }
  return has_first;
}

void Ways::update(Way& way, Time now, std::optional<ShortId> preferred) {
  const bool has_first = count_members(way, now);
  if (way.own.source == context_.self) return;
  choose_parent(way, preferred, now);
  const auto asked = has_any_member(way.own.wants) ? way.parent : std::nullopt;
  const bool has_changed = std::exchange(way.own.parent, asked) != asked;
  if (!asked) {
    way.ask_at = never;
  } else if (has_first || has_changed) {
    // In motion a slow flow is flooded, so its way can wait for the hellos.
    if (way.own.is_moving && now - way.used_at > hello_interval) return;
    if (way.ask_at == never) way.asks = 0;
    way.ask_at = std::min(way.ask_at, std::max(now, asks_.ready_at()) + draw_wait(now));
  }
}

void Ways::expire(Time now) {
  if (std::exchange(is_stale_, false)) {
    for (auto& [source, way] : ways_) way.used_at = now;
  }
  motion_.watch(context_.neighborhood, now);
  unanswered_.expire();
  std::erase_if(ways_, [&](const auto& entry) { return entry.second.until <= now; });
  const bool has_fewer =
      std::erase_if(uses_, [&](const auto& entry) { return entry.second.until <= now; }) > 0;
  if (const auto own = ways_.find(context_.self); has_fewer && own != ways_.end()) {
    std::erase_if(own->second.own.wants, [&](auto& want) { return !uses_.contains(want.key); });
    ++own->second.own.version;
  }
  for (auto& [source, way] : ways_) {
    std::erase_if(way.neighbors,
                  [&](const auto& entry) { return now - entry.second.heard > told_lifetime; });
    update(way, now);
  }
}

std::optional<ShortId> Ways::parent(ShortId source) const {
  const Way* way = find(source);
  return way == nullptr ? std::nullopt : way->parent;
}

std::optional<ShortId> Ways::live_parent(ShortId source, Time now) {
  const auto current = parent(source);
  if (current && unanswered_.is_lost(*current)) update(ways_.at(source), now);
  return parent(source);
}

double Ways::cost(ShortId source) const {
  const Way* way = find(source);
  return way == nullptr ? wire::max_way_cost : way->own.cost;
}

bool Ways::can_fetch_for(ShortId source, ShortId neighbor) const {
  const Told* told = find(source, neighbor);
  const auto next = parent(source);
  return next && *next != neighbor &&
         (told == nullptr || told->parent == context_.self || told->cost > cost(source));
}

bool Ways::carries(ShortId source, AudienceKey key) const {
  const Way* way = find(source);
  return key == flooded_key || (way != nullptr && members_of(way->own.wants, key) > 0);
}

bool Ways::is_wanted_by(ShortId source, ShortId neighbor, const wire::Marks& marks) const {
  const Told* told = find(source, neighbor);
  return told != nullptr &&
         wire::is_for(marks, [&](AudienceKey key) { return members_of(told->wants, key) > 0; });
}

bool Ways::wants_any(ShortId source, ShortId neighbor) const {
  const Told* told = find(source, neighbor);
  return told != nullptr && !told->wants.empty();
}

ShortList<Ways::Child, 4> Ways::children(ShortId source, const wire::Marks& marks, Time now) const {
  ShortList<Child, 4> found;
  const Way* way = find(source);
  if (way == nullptr) return found;
  for (const auto& [id, told] : way->neighbors) {
    if (is_child(id, told, now) && is_wanted_by(source, id, marks))
      found.push_back({id, told.forwards});
  }
  return found;
}

wire::NodeList Ways::stand_ins(ShortId lost, Time now) const {
  const TwoHopView& view = context_.neighborhood.view(now);
  std::vector<std::pair<double, ShortId>> ranked;
  if (const auto index = view.find(lost)) {
    for (const auto& [node, quality] : view.hearers(*index)) {
      if (node >= view.neighbor_count() || unanswered_.is_lost(view.id(node))) continue;
      // One that shares many neighbours with both ends is likely to lie between them.
      const auto shared = std::ranges::count_if(view.hearers(node), [&](const auto& hearer) {
        return std::ranges::any_of(view.hearers(*index),
                                   [&](const auto& other) { return other.node == hearer.node; });
      });
      ranked.emplace_back(
          -double{quality * view.quality_out(node)} * static_cast<double>(2 + shared),
          view.id(node));
    }
  }
  std::ranges::sort(ranked);
  wire::NodeList best;
  for (std::size_t rank = 0; rank < std::min(ranked.size(), stand_ins_named); ++rank)
    best.push_back(ranked[rank].second);
  return best;
}

Time Ways::deadline() const {
  Time first = is_stale_ ? long_ago : never;
  for (const auto& [source, way] : ways_) first = std::min({first, way.ask_at, way.answer_at});
  return first;
}

// A flood lays the way as it goes, and a request or a receipt relies on the way as it is now.
bool Ways::goes_with(const wire::Body& body, const Way& way, Time now) const {
  const ShortId source = way.own.source;
  if (body.hello) {
    return source == context_.self || way.own.parent ||
           context_.random.chance(idle_ways_a_hello / static_cast<double>(ways_.size()));
  }
  const auto needs_way = [&](const wire::Row& row) {
    const wire::Member& lead = row.members[0];
    if (owner_of(lead.id.stream) != source || lead.options.further.empty()) return false;
    const wire::Marks marks = lead.options.marks();
    if (wire::is_pruned(marks)) return now - way.told_at > retelling_time;
    return lead.options.message.receipts ||
           std::ranges::any_of(marks, [](auto& m) { return m.is_own && m.key == flooded_key; });
  };
  return std::ranges::any_of(body.rows, needs_way) ||
         std::ranges::any_of(body.nacks, [&](auto& n) { return owner_of(n.stream) == source; }) ||
         std::ranges::any_of(body.bundles, [&](auto& b) { return short_id(b.source) == source; });
}

void Ways::note_told(Way& way, Time now) {
  way.told_at = now;
  way.answer_at = never;
  way.own.answered.clear();
  if (way.ask_at == never || !way.parent) return;
  const Duration turnaround = price_.turnaround(way_class, 0);
  unanswered_.count(*way.parent, turnaround, now);
  const bool may_ask_again = asks_.try_take(now) && ++way.asks < max_asks;
  const Duration wait = unanswered_.patience(*way.parent, turnaround) * (2 + way.asks / 2);
  way.ask_at = may_ask_again ? now + wait + draw_wait(now) : never;
}

std::size_t Ways::write(wire::Body& body, std::size_t room, Time now) {
  if (is_stale_) expire(now);
  std::size_t used = 0;
  // Where not all fit, those that have waited longest go first.
  ShortList<Way*, 8> in_turn;
  for (auto& [source, way] : ways_) in_turn.push_back(&way);
  std::ranges::sort(in_turn, {},
                    [](const Way* way) { return std::pair(way->told_at, way->own.source); });
  for (Way* each : in_turn) {
    Way& way = *each;
    const ShortId source = way.own.source;
    if (way.ask_at <= now) live_parent(source, now);
    if (way.ask_at <= now && asks_.ready_at() > now) way.ask_at = asks_.ready_at();
    const bool is_owed = std::min(way.ask_at, way.answer_at) <= now;
    if ((!is_owed && !goes_with(body, way, now)) ||
        std::ranges::count(body.ways, source, &wire::Way::source) > 0) {
      continue;
    }
    way.own.left = way.until - now;
    way.own.asks = way.ask_at != never;
    if (used + wire::size_bound(way.own) > room) continue;
    used += wire::size_bound(way.own);
    body.ways.push_back(way.own);
    if (is_owed) body.priority = Priority::high;
    note_told(way, now);
  }
  return used;
}

}  // namespace rldp::reliable
