#include "lib/radio/device.hpp"

#include <net/if.h>
#include <net/if_arp.h>
#include <netlink/route/link.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <new>

namespace rldp::radio {
namespace {

// <net/if.h> lacks IFF_LOWER_UP, and does not mix with <linux/if.h> in every order.
constexpr unsigned link_flag_lower_up = 1U << 16;

bool is_one_of(const char* kind, std::initializer_list<std::string_view> kinds) {
  return kind != nullptr && std::ranges::count(kinds, kind) > 0;
}

Device link_from(rtnl_link* reply) {
  const unsigned flags = rtnl_link_get_flags(reply);
  const unsigned type = rtnl_link_get_arptype(reply);
  const char* master = rtnl_link_get_slave_type(reply);
  Device link{.index = rtnl_link_get_ifindex(reply),
              .ethernet = type == ARPHRD_ETHER || type == ARPHRD_LOOPBACK,
              .up = (flags & IFF_UP) != 0,
              .carrier = (flags & link_flag_lower_up) != 0,
              .running = (flags & IFF_RUNNING) != 0,
              .enslaved = is_one_of(master, {"bridge", "bond", "team", "openvswitch"}),
              .floods = is_one_of(rtnl_link_get_type(reply), {"batadv"}),
              .is_virtual = rtnl_link_get_type(reply) != nullptr,
              .mtu = rtnl_link_get_mtu(reply)};
  const nl_addr* address = rtnl_link_get_addr(reply);
  if (address != nullptr && nl_addr_get_len(address) == link.address.size()) {
    std::memcpy(link.address.data(), nl_addr_get_binary_addr(address), link.address.size());
  }
  return link;
}

}  // namespace

NetlinkSocket open_netlink(int family) {
  NetlinkSocket socket(nl_socket_alloc(), nl_socket_free);
  if (!socket) throw std::bad_alloc();
  if (nl_connect(socket.get(), family) < 0) {
    throw std::system_error(errno, std::generic_category(), "cannot open a netlink socket");
  }
  return socket;
}

Device read_link(const NetlinkSocket& route, const std::string& interface) {
  if (interface.empty() || interface.size() >= IFNAMSIZ) return {};
  rtnl_link* reply = nullptr;
  const int status = rtnl_link_get_kernel(route.get(), 0, interface.c_str(), &reply);
  if (status == -NLE_NODEV || status == -NLE_OBJ_NOTFOUND) return {};
  if (status < 0) throw std::system_error(EIO, std::generic_category(), nl_geterror(status));
  const std::unique_ptr<rtnl_link, void (*)(rtnl_link*)> owner(reply, rtnl_link_put);
  return link_from(reply);
}

std::error_code set_link_up(const std::string& interface, bool up) {
  // libnl would fold most error numbers into one. Any socket takes these calls.
  const auto socket = open_netlink(NETLINK_ROUTE);
  ifreq request{};
  interface.copy(request.ifr_name, IFNAMSIZ - 1);
  if (::ioctl(nl_socket_get_fd(socket.get()), SIOCGIFFLAGS, &request) == 0) {
    request.ifr_flags =
        static_cast<short>(up ? request.ifr_flags | IFF_UP : request.ifr_flags & ~IFF_UP);
    if (::ioctl(nl_socket_get_fd(socket.get()), SIOCSIFFLAGS, &request) == 0) return {};
  }
  return {errno, std::generic_category()};
}

}  // namespace rldp::radio
