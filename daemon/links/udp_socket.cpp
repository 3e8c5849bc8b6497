#include "daemon/links/udp_socket.hpp"

#include <netinet/in.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <system_error>
#include <utility>

#include "protocol/base/limits.hpp"

namespace rldp::daemon {
namespace {

constexpr int datagrams_at_once = 16;
/// The kernel lowers this to net.core.rmem_max.
constexpr int udp_buffer_bytes = 2 << 20;

/// Room for one control message, which holds the local address.
struct Control {
  alignas(cmsghdr) std::array<std::uint8_t, CMSG_SPACE(sizeof(in6_pktinfo))> bytes{};
};

Descriptor open_udp_socket(const Endpoint& local) {
  Descriptor socket(
      ::socket(local.is_ipv6 ? AF_INET6 : AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!socket) throw std::system_error(errno, std::generic_category());
  const auto set = [&](int level, int option, int value) {
    ::setsockopt(socket.get(), level, option, &value, sizeof value);
  };
  set(SOL_SOCKET, SO_RCVBUF, udp_buffer_bytes);
  // A VPN's address may come after the daemon has started.
  set(IPPROTO_IP, IP_FREEBIND, 1);
  if (local.is_ipv6) {
    set(IPPROTO_IPV6, IPV6_V6ONLY, 1);
    set(IPPROTO_IPV6, IPV6_RECVPKTINFO, 1);
  } else {
    set(IPPROTO_IP, IP_PKTINFO, 1);
  }
  sockaddr_storage address{};
  const socklen_t length = write_address(local, address);
  if (::bind(socket.get(), reinterpret_cast<const sockaddr*>(&address), length) != 0) {
    throw std::system_error(errno, std::generic_category());
  }
  return socket;
}

IpAddress local_address_of(const msghdr& header) {
  IpAddress local{};
  const cmsghdr* control = CMSG_FIRSTHDR(&header);
  if (control == nullptr) return local;
  if (control->cmsg_level == IPPROTO_IPV6) {
    std::memcpy(local.data(), CMSG_DATA(control) + offsetof(in6_pktinfo, ipi6_addr),
                sizeof(in6_addr));
  } else {
    std::memcpy(local.data(), CMSG_DATA(control) + offsetof(in_pktinfo, ipi_spec_dst),
                sizeof(in_addr));
  }
  return local;
}

template <typename Info>
void attach(msghdr& header, Control& room, int level, int type, const Info& info) {
  header.msg_control = room.bytes.data();
  header.msg_controllen = CMSG_SPACE(sizeof info);
  auto* control = reinterpret_cast<cmsghdr*>(room.bytes.data());
  control->cmsg_level = level;
  control->cmsg_type = type;
  control->cmsg_len = CMSG_LEN(sizeof info);
  std::memcpy(CMSG_DATA(control), &info, sizeof info);
}

void attach_local_address(msghdr& header, Control& room, const UdpPath& path) {
  if (path.remote.is_ipv6) {
    in6_pktinfo info{};
    std::memcpy(&info.ipi6_addr, path.local.data(), sizeof info.ipi6_addr);
    attach(header, room, IPPROTO_IPV6, IPV6_PKTINFO, info);
  } else {
    in_pktinfo info{};
    std::memcpy(&info.ipi_spec_dst, path.local.data(), sizeof info.ipi_spec_dst);
    attach(header, room, IPPROTO_IP, IP_PKTINFO, info);
  }
}

}  // namespace

UdpSocket::UdpSocket(EventLoop& loop, const Endpoint& local, Receiver receiver)
    : receiver_(std::move(receiver)),
      watch_(loop, open_udp_socket(local), [this](Readiness) { receive(); }) {
  watch_.await(Readiness::readable);
}

int UdpSocket::send(ByteView datagram, const UdpPath& path) {
  sockaddr_storage remote{};
  iovec buffer{const_cast<std::uint8_t*>(datagram.data()), datagram.size()};
  msghdr header{};
  header.msg_name = &remote;
  header.msg_namelen = write_address(path.remote, remote);
  header.msg_iov = &buffer;
  header.msg_iovlen = 1;
  Control room;
  if (path.local != IpAddress{}) attach_local_address(header, room, path);
  return ::sendmsg(watch_.fd(), &header, 0) < 0 ? errno : 0;
}

void UdpSocket::receive() {
  std::array<std::uint8_t, max_mtu> datagram{};
  for (int count = 0; count < datagrams_at_once; ++count) {
    sockaddr_storage remote{};
    iovec buffer{datagram.data(), datagram.size()};
    Control room;
    msghdr header{};
    header.msg_name = &remote;
    header.msg_namelen = sizeof remote;
    header.msg_iov = &buffer;
    header.msg_iovlen = 1;
    header.msg_control = room.bytes.data();
    header.msg_controllen = sizeof room.bytes;
    const ssize_t length = ::recvmsg(watch_.fd(), &header, 0);
    if (length < 0) break;
    receiver_({datagram.data(), static_cast<std::size_t>(length)},
              {endpoint_of(remote), local_address_of(header)});
  }
  watch_.await(Readiness::readable);
}

}  // namespace rldp::daemon
