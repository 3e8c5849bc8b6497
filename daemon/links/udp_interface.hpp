#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "daemon/links/interface.hpp"
#include "daemon/links/named_peer.hpp"
#include "daemon/links/udp_handshake.hpp"
#include "daemon/links/udp_socket.hpp"
#include "daemon/os/counts.hpp"
#include "protocol/link/fragments.hpp"

namespace rldp::daemon {

/// The peers over UDP, as one link whose every frame is copied to each of them. Frames go to, and
/// are taken from, only addresses that the handshake has lately proven.
class UdpInterface final : public Interface {
 public:
  /// Throws Failure if it cannot listen.
  UdpInterface(EventLoop& loop, const std::optional<HostAndPort>& listen, UdpHandshake& handshake,
               Receiver receiver, Counts& counts);

  void set_peers(const std::vector<HostAndPort>& places, Time now);

  Change refresh(const LinkMonitor& monitor, bool check_radio) override;
  bool is_stale() const override { return is_stale_; }
  bool has_room() const override { return true; }
  void send(const Frame& frame, Time now) override;
  void handle_time(Time now) override;
  Time deadline() const override;
  std::optional<InterfaceTraits> traits() const override;

 private:
  /// A proven address. A peer that has moved has two for a while, and frames go to the newer.
  struct Route {
    PeerId peer{};
    IpAddress local{};
    Time proven_at;
    std::uint64_t challenge = 0;
    bool is_newest = false;
    FragmentJoiner fragments;
  };

  void listen_on(const HostAndPort& place);
  void open_socket(const Endpoint& local);
  /// Returns 0 or an error.
  int transmit(ByteView datagram, const UdpPath& path);
  void send_to_all(ByteView datagram);
  void call(NamedPeer& peer, Time now);
  void receive(ByteView datagram, const UdpPath& path);
  void handle_greeting(ByteView datagram, const UdpPath& path, Time now);
  void note_proof(PeerId peer, std::uint64_t challenge, const UdpPath& path, Time now);
  bool is_named(const Endpoint& endpoint) const;
  void review(Time now);

  EventLoop& loop_;
  UdpHandshake& handshake_;
  Receiver receiver_;
  Counts& counts_;
  /// For IPv4 and IPv6.
  std::array<std::optional<UdpSocket>, 2> sockets_;
  std::vector<NamedPeer> named_;
  std::map<Endpoint, Route> routes_;
  std::uint32_t fragments_sent_ = 0;
  Time review_at_ = long_ago;
  Time turned_away_at_ = long_ago;
  bool is_stale_ = true;
  bool has_new_peer_ = false;
};

}  // namespace rldp::daemon
