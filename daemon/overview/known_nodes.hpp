#pragma once

#include <map>
#include <string_view>
#include <utility>

#include "daemon/state/known_node.hpp"
#include "protocol/engine/reports.hpp"
#include "protocol/survey/answer.hpp"

namespace rldp::daemon {

/// Every other node that this one has known. A node that restarts takes the place of its earlier
/// life. At the bound, the one that has been gone for longest is forgotten.
class KnownNodes {
 public:
  static constexpr std::size_t max_nodes = max_members;

  /// `own_lives` are this node's earlier ids, which the network lists for a while after a restart.
  KnownNodes(std::string own_name, std::vector<NodeId> own_lives,
             const std::vector<KnownNode>& remembered, Time now);

  /// `has_all` says that the members are the whole network, so that no ping is needed.
  void take_members(const std::vector<NetworkMember>& members, bool has_all, Time now);
  /// The answers to a ping stand in for the members that cannot be had, until the next one.
  void take_answers(const Answers& answers, const NetworkReport& network, Time now);

  enum class Forgetting : std::uint8_t { done, unknown, reachable };
  /// Forgets those with this name or id that have gone.
  Forgetting forget(std::string_view name_or_id);

  /// Sorted by name.
  std::vector<KnownNode> list() const;
  /// Whether more than the times has changed since the last call.
  bool take_changed() { return std::exchange(has_changed_, false); }

 private:
  struct Entry {
    KnownNode known;
    bool is_member = false;
    bool has_answered_ping = false;
  };

  Entry* find_or_add(const NodeDescription& description, Time now);
  void settle();

  std::string own_name_;
  std::vector<NodeId> own_lives_;
  Time started_;
  std::map<NodeId, Entry> entries_;
  bool has_changed_ = false;
};

}  // namespace rldp::daemon
