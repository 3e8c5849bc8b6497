#pragma once

#include <map>
#include <optional>
#include <string>

#include "protocol/base/ids.hpp"
#include "protocol/base/time.hpp"
#include "protocol/base/token_bucket.hpp"

namespace rldp::daemon {

/// What a gateway says on its LAN.
struct Announcement {
  NodeId node{};
  /// By its own clock.
  Time made;
  bool active = false;
  std::string name;

  friend bool operator==(const Announcement&, const Announcement&) = default;
};

enum class GatewayRole : std::uint8_t {
  /// It has just joined the LAN, and holds its packets until it knows who else is there.
  listening,
  active,
  /// Another carries the LAN's packets, both ways.
  standby,
};

/// Chooses one of the nodes that are bridged to a LAN. Each announces itself there, and echoes
/// through the mesh the announcements of those that it outranks: the active first, then the lowest
/// id. A gateway stands by for as long as its own come back, which proves that another joins this
/// LAN to this part of this mesh. Version 0.1 carries announcements as it does any packet, and so
/// outranks all.
class Election {
 public:
  static constexpr Duration interval = std::chrono::seconds(1);
  /// How long an announcement counts, and so how long a takeover takes.
  static constexpr Duration validity = std::chrono::milliseconds(3500);
  static constexpr std::size_t max_peers = 16;

  struct Peer {
    /// Another node's bytes.
    std::string name;
    Time heard_at = long_ago;
    /// That of its latest announcement. Nothing if it is known by its echoes alone.
    std::optional<Time> made;
  };

  Election(NodeId self, std::string name, Time now);

  /// Returns whether to echo it.
  bool handle_announcement(const Announcement& announcement, Time now);
  /// Our announcement of that time came back through the mesh.
  void handle_echo(Time made, NodeId from, const std::string& name, Time now);
  /// The LAN may have changed: announce soon.
  void hurry() { hurried_ = true; }

  std::optional<Announcement> poll_announcement(Time now);
  /// The next announcement, or the next change of role.
  Time deadline() const;

  GatewayRole role(Time now) const;
  bool shares_lan_with(NodeId node, Time now) const;
  /// As of the last poll.
  const std::map<NodeId, Peer>& peers() const { return peers_; }

 private:
  Time announcement_due() const;
  Peer* meet(NodeId node, const std::string& name, Time now);

  NodeId self_;
  std::string name_;
  Time begun_;
  Time listening_until_;
  Time standby_until_ = long_ago;
  Time announced_at_ = long_ago;
  Time polled_at_ = long_ago;
  bool hurried_ = false;
  std::map<NodeId, Peer> peers_;
  /// Any host on the LAN can announce, and must not fill the air by it.
  TokenBucket echoes_{max_peers, max_peers};
};

}  // namespace rldp::daemon
