#pragma once

#include <map>
#include <optional>
#include <set>
#include <utility>

#include "daemon/tunnel/lan_members.hpp"
#include "protocol/base/audience.hpp"

namespace rldp::daemon {

/// The groups that this node wants: those of its programs and of its LAN's hosts. Where it cannot
/// know them all, it also wants every group whose packets come to it.
class JoinedGroups {
 public:
  static constexpr std::size_t max_guesses = 1024;
  /// Longer than a few of the packets that a pruned flow still sends to all.
  static constexpr Duration guess_memory = std::chrono::seconds(20);

  /// `may_want_any` if the list could not be read, or a program takes in every group.
  void set_own_groups(std::set<GroupAddress> groups, bool may_want_any);
  void join_lan() { lan_.emplace(); }
  void leave_lan() { lan_.reset(); }

  /// Of a frame from the interface.
  void handle_frame(ByteView frame, const PacketFacts& facts, Time now);
  /// Of a packet from the network.
  void handle_arrival(const PacketFacts& facts, Time now);
  /// Whether those have told of a change since keys() was last called.
  bool has_news() const { return has_news_; }

  std::set<AudienceKey> keys(Time now);
  const std::optional<LanMembers>& lan() const { return lan_; }

 private:
  std::set<GroupAddress> own_;
  bool may_want_any_ = false;
  std::optional<LanMembers> lan_;
  /// When a packet last came for each.
  std::map<GroupAddress, Time> guesses_;
  bool has_news_ = false;
};

}  // namespace rldp::daemon
