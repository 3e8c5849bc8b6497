#pragma once

#include <vector>

#include "daemon/tunnel/datagrams.hpp"
#include "daemon/tunnel/election.hpp"

namespace rldp::daemon {

enum class Heading : std::uint8_t { to_mesh, to_lan };

/// What a node does while its interface is a port of a bridge: it makes itself known on the LAN,
/// and keeps packets from going round.
class Gateway {
 public:
  Gateway(NodeId self, std::string name, Time now);

  Election& election() { return election_; }
  const Election& election() const { return election_; }

  /// A link of this machine has changed, and may have joined the LAN to another.
  void handle_link_change();
  /// A trunk may pass only some VLANs, so the gateway speaks on those that it sees in use.
  void note_vlan(VlanTag vlan, Time now);

  /// Whether this very datagram has lately passed the other way. That ends the loops which the
  /// election has not seen yet, or cannot see, as those through a second mesh.
  bool comes_back(const Datagram& datagram, Heading heading, Time now);
  Time looped_at() const { return looped_at_; }

  /// The frames to put on the LAN now.
  std::vector<Bytes> poll_frames(Time now);
  Time deadline() const { return election_.deadline(); }

 private:
  struct Passage {
    std::size_t hash = 0;
    Heading heading = Heading::to_mesh;
    Time at = long_ago;
  };

  NodeId self_;
  Election election_;
  /// When each was last seen.
  std::map<VlanTag, Time> vlans_;
  Time advertised_at_ = long_ago;
  /// By hash: a newer one takes the place of an older.
  std::vector<Passage> passages_;
  Time looped_at_ = long_ago;
};

}  // namespace rldp::daemon
