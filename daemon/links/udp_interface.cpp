#include "daemon/links/udp_interface.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

#include "daemon/os/log.hpp"
#include "lib/config/failure.hpp"
#include "protocol/base/limits.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp::daemon {
namespace {

/// What IPv6's least MTU of 1,280 leaves. A longer frame is cut here, so that the radios beside
/// this link keep their full frames.
constexpr std::size_t max_datagram_bytes = 1232;
constexpr std::size_t fragment_header_bytes = 1 + sizeof(std::uint32_t);
constexpr std::size_t max_routes = 2 * max_peers;
constexpr Duration route_lifetime = std::chrono::seconds(15);
constexpr Duration review_interval = std::chrono::seconds(1);

constexpr std::string_view no_ip_sockets =
    "this process may not use IP; to let the service do so, run: install -D "
    "/usr/share/rldp/udp.conf /etc/systemd/system/rldpd.service.d/udp.conf && systemctl "
    "daemon-reload && systemctl restart rldpd";

/// A locally administered address, by which the engine and `neighbors` know the peer.
MacAddress address_of(PeerId peer) {
  MacAddress address{0x02};
  for (std::size_t at = 1; at < address.size(); ++at) {
    address.at(at) = static_cast<std::uint8_t>(static_cast<std::uint64_t>(peer) >> (8 * at));
  }
  return address;
}

bool may_use_ip() {
  return Descriptor(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)) || errno != EAFNOSUPPORT;
}

}  // namespace

UdpInterface::UdpInterface(EventLoop& loop, const std::optional<HostAndPort>& listen,
                           UdpHandshake& handshake, Receiver receiver, Counts& counts)
    : Interface(std::string(udp_link_name)),
      loop_(loop),
      handshake_(handshake),
      receiver_(std::move(receiver)),
      counts_(counts) {
  link_.mtu = max_mtu;
  if (!may_use_ip()) {
    condition_ = InterfaceCondition::unusable;
    problem_ = fmt::format("{}: {}", name_, no_ip_sockets);
    warnings_ = {problem_};
    return;
  }
  condition_ = InterfaceCondition::up;
  if (listen) listen_on(*listen);
}

void UdpInterface::listen_on(const HostAndPort& place) {
  const auto refuse = [&](const std::string& why) {
    throw Failure(fmt::format("cannot listen on UDP {}: {}", to_string(place), why));
  };
  const std::vector<Endpoint> locals =
      place.host.empty()
          ? std::vector<Endpoint>{{.port = place.port}, {.is_ipv6 = true, .port = place.port}}
          : literal_endpoints(place);
  if (locals.empty()) refuse("there is no such interface; see 'ip link'");
  for (const Endpoint& local : locals) {
    try {
      open_socket(local);
    } catch (const std::system_error& error) {
      // A kernel without IPv6 still serves IPv4.
      if (place.host.empty() && error.code().value() == EAFNOSUPPORT) continue;
      refuse(error.code().message() + "; give --udp a free port from 1024 up");
    }
  }
}

void UdpInterface::open_socket(const Endpoint& local) {
  sockets_.at(local.is_ipv6 ? 1 : 0)
      .emplace(loop_, local,
               [this](ByteView datagram, const UdpPath& path) { receive(datagram, path); });
}

void UdpInterface::set_peers(const std::vector<HostAndPort>& places, Time now) {
  std::erase_if(named_, [&](const NamedPeer& peer) {
    if (std::ranges::find(places, peer.place()) != places.end()) return false;
    for (const Endpoint& address : peer.addresses()) routes_.erase(address);
    return true;
  });
  for (const HostAndPort& place : places) {
    if (std::ranges::find(named_, place, &NamedPeer::place) == named_.end()) {
      named_.emplace_back(place, now);
    }
  }
  review_at_ = now;
}

Interface::Change UdpInterface::refresh(const LinkMonitor& /*monitor*/, bool /*check_radio*/) {
  is_stale_ = false;
  return std::exchange(has_new_peer_, false) ? Change::may_have_new_neighbors : Change::none;
}

std::optional<InterfaceTraits> UdpInterface::traits() const {
  if (condition_ != InterfaceCondition::up) return std::nullopt;
  return InterfaceTraits{.hides_queue = true};
}

int UdpInterface::transmit(ByteView datagram, const UdpPath& path) {
  auto& socket = sockets_.at(path.remote.is_ipv6 ? 1 : 0);
  try {
    if (!socket) open_socket({.is_ipv6 = path.remote.is_ipv6});
  } catch (const std::system_error& error) {
    return error.code().value();
  }
  return socket ? socket->send(datagram, path) : EBADF;
}

void UdpInterface::send(const Frame& frame, Time /*now*/) {
  if (frame.expires != never && monotonic_now() > frame.expires) return;
  if (frame.bytes.size() <= max_datagram_bytes) return send_to_all(frame.bytes);
  for (const Bytes& fragment :
       cut_into_fragments(frame.bytes, max_datagram_bytes - fragment_header_bytes)) {
    Bytes datagram;
    wire::Writer out(datagram);
    out.fixed(DatagramKind::fragment);
    out.fixed(++fragments_sent_);
    out.bytes(fragment);
    send_to_all(datagram);
  }
}

void UdpInterface::send_to_all(ByteView datagram) {
  for (const auto& [remote, route] : routes_) {
    if (route.is_newest && transmit(datagram, {remote, route.local}) != 0) {
      ++counts_.link_send_errors;
    }
  }
}

Time UdpInterface::deadline() const {
  if (condition_ != InterfaceCondition::up) return never;
  Time first = review_at_;
  for (const NamedPeer& peer : named_) first = std::min(first, peer.deadline());
  return first;
}

void UdpInterface::handle_time(Time now) {
  if (now < deadline()) return;
  for (NamedPeer& peer : named_) {
    if (peer.deadline() <= now) call(peer, now);
  }
  if (review_at_ <= now) review(now);
}

void UdpInterface::call(NamedPeer& peer, Time now) {
  const auto remote = peer.take_call(now);
  if (!remote) return;
  const auto route = routes_.find(*remote);
  const std::uint64_t echo = route == routes_.end() ? 0 : route->second.challenge;
  peer.note_send_error(transmit(handshake_.call(*remote, echo, now), {*remote}));
}

void UdpInterface::review(Time now) {
  review_at_ = now + review_interval;
  std::erase_if(routes_, [&](const auto& entry) {
    const bool is_old = now - entry.second.proven_at > route_lifetime;
    if (is_old && entry.second.is_newest) {
      log(LogLevel::info, fmt::format("the peer at {} has gone", to_string(entry.first)));
    }
    return is_old;
  });
  std::vector<std::string> warnings;
  for (const NamedPeer& peer : named_) {
    if (std::string text = peer.warning(now); !text.empty()) warnings.push_back(std::move(text));
  }
  if (now - turned_away_at_ < route_lifetime) {
    warnings.push_back(
        fmt::format("more than {} peers call this node; let some of them call another", max_peers));
  }
  is_stale_ |= std::exchange(warnings_, warnings) != warnings;
}

void UdpInterface::receive(ByteView datagram, const UdpPath& path) {
  if (datagram.empty()) return;
  const Time now = monotonic_now();
  wire::Reader in(datagram);
  const auto kind = in.fixed<DatagramKind>();
  if (kind >= DatagramKind::call && kind <= DatagramKind::confirmation) {
    return handle_greeting(datagram, path, now);
  }
  const auto found = routes_.find(path.remote);
  if (found == routes_.end()) return;
  Route& route = found->second;
  const Time arrived = std::min(now, loop_.unread_since());
  if (kind != DatagramKind::fragment) return receiver_(datagram, address_of(route.peer), arrived);
  const auto counter = in.fixed<std::uint32_t>();
  if (const auto frame = route.fragments.add(counter, in.rest())) {
    receiver_(*frame, address_of(route.peer), arrived);
  }
}

void UdpInterface::handle_greeting(ByteView datagram, const UdpPath& path, Time now) {
  const UdpHandshake::Outcome outcome = handshake_.handle(datagram, path.remote, now);
  if (!outcome.reply.empty()) transmit(outcome.reply, path);
  if (outcome.peer) note_proof(*outcome.peer, outcome.challenge, path, now);
  if (!outcome.is_own) return;
  // All nodes may share one list of peers, in which each finds itself.
  for (NamedPeer& peer : named_) {
    for (const Endpoint& address : peer.addresses()) {
      if (handshake_.is_challenge_for(address, outcome.challenge, now)) {
        peer.note_answer(address, now);
      }
    }
  }
}

bool UdpInterface::is_named(const Endpoint& endpoint) const {
  return std::ranges::any_of(named_, [&](const NamedPeer& peer) {
    return std::ranges::find(peer.addresses(), endpoint) != peer.addresses().end();
  });
}

void UdpInterface::note_proof(PeerId peer, std::uint64_t challenge, const UdpPath& path, Time now) {
  const bool is_known =
      std::ranges::any_of(routes_, [&](const auto& entry) { return entry.second.peer == peer; });
  const auto peers =
      std::ranges::count_if(routes_, [](const auto& entry) { return entry.second.is_newest; });
  if (!routes_.contains(path.remote)) {
    if (routes_.size() == max_routes) {
      std::erase_if(routes_, [](const auto& entry) { return !entry.second.is_newest; });
    }
    if (routes_.size() == max_routes || (!is_known && std::cmp_greater_equal(peers, max_peers))) {
      turned_away_at_ = now;
      return;
    }
    log(LogLevel::info, fmt::format("a peer is at {}", to_string(path.remote)));
  }
  for (auto& [remote, route] : routes_) route.is_newest &= route.peer != peer;
  Route& route = routes_[path.remote];
  route.peer = peer;
  // Towards a peer that we call the kernel picks our address, so that this node can move.
  route.local = is_named(path.remote) ? IpAddress{} : path.local;
  route.proven_at = now;
  route.challenge = challenge;
  route.is_newest = true;
  for (NamedPeer& each : named_) each.note_answer(path.remote, now);
  if (!is_known) is_stale_ = has_new_peer_ = true;
}

}  // namespace rldp::daemon
