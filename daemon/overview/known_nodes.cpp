#include "daemon/overview/known_nodes.hpp"

#include <algorithm>
#include <tuple>

#include "protocol/base/lists.hpp"

namespace rldp::daemon {
namespace {

/// A far node may have left this long before it counts as last heard. Nodes of one name that were
/// known together for longer are two machines, and not two lives of one.
constexpr Duration overlap_of_lives = std::chrono::seconds(15);

std::string version_among(const NetworkReport& network, NodeId node) {
  const auto lists = [node](const std::vector<OutdatedNode>& nodes) {
    return std::ranges::find(nodes, node, &OutdatedNode::node) != nodes.end();
  };
  if (lists(network.outdated)) return "0.1.0";
  return lists(network.older) ? "0.2.0" : "";
}

}  // namespace

KnownNodes::KnownNodes(std::string own_name, std::vector<NodeId> own_lives,
                       const std::vector<KnownNode>& remembered, Time now)
    : own_name_(std::move(own_name)), own_lives_(std::move(own_lives)), started_(now) {
  for (const KnownNode& known : remembered) {
    if (entries_.size() < max_nodes) entries_[known.description.node] = {known};
  }
}

KnownNodes::Entry* KnownNodes::find_or_add(const NodeDescription& description, Time now) {
  if (const auto found = entries_.find(description.node); found != entries_.end())
    return &found->second;
  if (description.name == own_name_ && contains(own_lives_, description.node)) return nullptr;
  if (entries_.size() == max_nodes) {
    const auto stalest = std::ranges::min_element(entries_, {}, [](const auto& each) {
      const Entry& entry = each.second;
      return std::pair(entry.is_member || entry.has_answered_ping, entry.known.last_heard);
    });
    if (stalest->second.is_member || stalest->second.has_answered_ping) return nullptr;
    entries_.erase(stalest);
  }
  return &(entries_[description.node] = {{description, now, now}});
}

void KnownNodes::take_members(const std::vector<NetworkMember>& members, bool has_all, Time now) {
  for (auto& [node, entry] : entries_) {
    entry.is_member = false;
    if (has_all) entry.has_answered_ping = false;
  }
  for (const NetworkMember& member : members) {
    if (!member.is_reachable && !entries_.contains(member.description.node)) continue;
    Entry* entry = find_or_add(member.description, now);
    if (entry == nullptr || (!member.is_reachable && !entry->known.is_reachable)) continue;
    entry->is_member = member.is_reachable;
    if (member.is_reachable) entry->has_answered_ping = false;
    if (entry->has_answered_ping) continue;
    has_changed_ |= entry->known.description != member.description;
    entry->known.description = member.description;
    entry->known.last_heard = member.last_heard;
  }
  settle();
}

void KnownNodes::take_answers(const Answers& answers, const NetworkReport& network, Time now) {
  for (auto& [node, entry] : entries_) entry.has_answered_ping = false;
  for (const auto& [node, answer] : answers) {
    Entry* entry = find_or_add({node, answer.name}, now);
    if (entry == nullptr || entry->is_member) continue;
    entry->has_answered_ping = true;
    entry->known.last_heard = now;
    std::string& version = entry->known.description.version;
    if (version.empty()) version = version_among(network, node);
  }
  settle();
}

void KnownNodes::settle() {
  std::map<std::string_view, Time> last_starts{{own_name_, started_}};
  for (auto& [node, entry] : entries_) {
    const bool is_reachable = entry.is_member || entry.has_answered_ping;
    has_changed_ |= std::exchange(entry.known.is_reachable, is_reachable) != is_reachable;
    Time& last = last_starts.try_emplace(entry.known.description.name, long_ago).first->second;
    last = std::max(last, entry.known.first_heard);
  }
  std::vector<NodeId> replaced;
  for (const auto& [node, entry] : entries_) {
    const KnownNode& known = entry.known;
    const Time last_start = last_starts.at(known.description.name);
    const bool may_be_our_life = known.description.name == own_name_;
    if (!known.is_reachable && (last_start > known.first_heard || may_be_our_life) &&
        (may_be_our_life ? started_ : last_start) >= known.last_heard - overlap_of_lives) {
      replaced.push_back(node);
    }
  }
  for (const NodeId node : replaced) entries_.erase(node);
  has_changed_ |= !replaced.empty();
}

KnownNodes::Forgetting KnownNodes::forget(std::string_view name_or_id) {
  Forgetting outcome = Forgetting::unknown;
  const std::size_t forgotten = std::erase_if(entries_, [&](const auto& each) {
    const KnownNode& known = each.second.known;
    if (known.description.name != name_or_id && to_string(each.first) != name_or_id) return false;
    outcome = Forgetting::reachable;
    return !known.is_reachable;
  });
  has_changed_ |= forgotten > 0;
  return forgotten > 0 ? Forgetting::done : outcome;
}

std::vector<KnownNode> KnownNodes::list() const {
  std::vector<KnownNode> nodes;
  nodes.reserve(entries_.size());
  for (const auto& [node, entry] : entries_) nodes.push_back(entry.known);
  std::ranges::sort(nodes, {}, [](const KnownNode& known) {
    return std::tie(known.description.name, known.description.node);
  });
  return nodes;
}

}  // namespace rldp::daemon
