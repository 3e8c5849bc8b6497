#include "daemon/tunnel/tap_link.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <netlink/attr.h>
#include <netlink/msg.h>
#include <sys/ioctl.h>

#include <cstdlib>
#include <fstream>
#include <functional>

#include "daemon/links/link_monitor.hpp"
#include "lib/config/failure.hpp"

namespace rldp::daemon {
namespace {

/// Marks the interfaces that the package deletes when it is removed.
constexpr const char* own_alias = "rldpd";
/// BR_STATE_FORWARDING, whose header does not mix with the C library's.
constexpr std::uint8_t port_forwarding = 3;
/// IFLA_ALLMULTI, which kernels and headers have from Linux 6.1.
constexpr int allmulti_attribute = 61;

ifreq request_for(const std::string& name) {
  ifreq request{};
  name.copy(request.ifr_name, IFNAMSIZ - 1);
  return request;
}

/// udev replaces a random address by a hash of /etc/machine-id, which clones of one card share, and
/// they would then share an IPv6 address. It leaves alone an address that a program has set.
void keep_address(const Descriptor& device) {
  ifreq request{};
  if (::ioctl(device.get(), SIOCGIFHWADDR, &request) == 0) {
    ::ioctl(device.get(), SIOCSIFHWADDR, &request);
  }
}

using LinkReply = std::unique_ptr<nlmsghdr, void (*)(void*)>;

/// libnl's links know nothing of a bridge port's `mcast_router`, so these are made by hand.
LinkReply ask_about_link(nl_sock* route, const std::string& name, int type,
                         const std::function<void(nl_msg*)>& add_attributes) {
  const std::unique_ptr<nl_msg, void (*)(nl_msg*)> request(
      nlmsg_alloc_simple(type, type == RTM_GETLINK ? 0 : NLM_F_ACK), nlmsg_free);
  if (!request) throw std::bad_alloc();
  ifinfomsg link{};
  nlmsg_append(request.get(), &link, sizeof link, NLMSG_ALIGNTO);
  nla_put_string(request.get(), IFLA_IFNAME, name.c_str());
  add_attributes(request.get());
  sockaddr_nl kernel{};
  unsigned char* reply = nullptr;
  if (nl_send_auto(route, request.get()) < 0 || nl_recv(route, &kernel, &reply, nullptr) <= 0) {
    return {nullptr, std::free};
  }
  return {reinterpret_cast<nlmsghdr*>(reply), std::free};
}

std::error_code change_link(nl_sock* route, const std::string& name,
                            const std::function<void(nl_msg*)>& add_attributes) {
  const LinkReply reply = ask_about_link(route, name, RTM_NEWLINK, add_attributes);
  const bool answered = reply && reply->nlmsg_type == NLMSG_ERROR;
  return {answered ? -static_cast<nlmsgerr*>(nlmsg_data(reply.get()))->error : EIO,
          std::generic_category()};
}

nlattr* nested(nlattr* parent, int type) {
  if (parent == nullptr) return nullptr;
  return nla_find(static_cast<nlattr*>(nla_data(parent)), nla_len(parent), type);
}

}  // namespace

TapLink::TapLink(std::string name) : name_(std::move(name)), route_(connect_to_routing()) {
  nl_socket_disable_auto_ack(route_.get());
}

void TapLink::fail() const {
  const int error = errno;
  const char* cure = "give --tun a name that no other interface or program has";
  if (error == EPERM || error == EACCES) {
    cure = "rldpd needs CAP_NET_ADMIN and access to /dev/net/tun";
  }
  if (error == ENOENT || error == ENODEV) cure = "provide /dev/net/tun (modprobe tun)";
  throw Failure(
      fmt::format("cannot make the interface {}: {}; {}", name_, error_text(error), cure));
}

Descriptor TapLink::open() const {
  Descriptor device(::open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC));
  ifreq request = request_for(name_);
  request.ifr_flags = IFF_TAP | IFF_NO_PI;
  if (!device || ::ioctl(device.get(), TUNSETIFF, &request) != 0) fail();
  keep_address(device);
  bring_up();
  keep(device);
  return device;
}

/// One that is up already is left as it is.
void TapLink::bring_up() const {
  // Any socket takes these calls, and this one needs neither IPv4 nor IPv6.
  const int socket = nl_socket_get_fd(route_.get());
  ifreq flags = request_for(name_);
  if (::ioctl(socket, SIOCGIFFLAGS, &flags) != 0) fail();
  if (flags.ifr_flags & IFF_UP) return;
  flags.ifr_flags |= IFF_UP;
  if (state().bridge_index == 0 && set_mtu(lone_mtu)) fail();
  if (::ioctl(socket, SIOCSIFFLAGS, &flags) != 0) fail();
}

void TapLink::keep(const Descriptor& device) const {
  ifreq request{};
  if (::ioctl(device.get(), TUNGETIFF, &request) != 0) fail();
  if (request.ifr_flags & IFF_PERSIST) return;
  // With no owner, any user could take it over while the daemon is away.
  if (::ioctl(device.get(), TUNSETOWNER, static_cast<unsigned long>(::geteuid())) != 0) fail();
  if (::ioctl(device.get(), TUNSETPERSIST, 1UL) != 0) fail();
  change_link(route_.get(), name_,
              [](nl_msg* out) { nla_put_string(out, IFLA_IFALIAS, own_alias); });
}

TapState TapLink::state() const {
  const LinkReply reply = ask_about_link(route_.get(), name_, RTM_GETLINK, [](nl_msg*) {});
  if (!reply || reply->nlmsg_type != RTM_NEWLINK) return {};
  const auto find = [&](int type) { return nlmsg_find_attr(reply.get(), sizeof(ifinfomsg), type); };
  TapState state;
  if (nlattr* mtu = find(IFLA_MTU)) state.mtu = nla_get_u32(mtu);
  const auto is_counted = [&](int type) { return find(type) && nla_get_u32(find(type)) > 0; };
  const unsigned flags = static_cast<const ifinfomsg*>(nlmsg_data(reply.get()))->ifi_flags;
  state.takes_all_groups =
      (flags & IFF_ALLMULTI) != 0 || is_counted(IFLA_PROMISCUITY) || is_counted(allmulti_attribute);
  nlattr* master = find(IFLA_MASTER);
  nlattr* kind = nested(find(IFLA_LINKINFO), IFLA_INFO_SLAVE_KIND);
  if (master == nullptr || (kind != nullptr && nla_strcmp(kind, "vrf") == 0)) return state;

  state.bridge_index = nla_get_u32(master);
  ifreq bridge{};
  bridge.ifr_ifindex = static_cast<int>(state.bridge_index);
  if (::ioctl(nl_socket_get_fd(route_.get()), SIOCGIFNAME, &bridge) == 0) {
    state.bridge = bridge.ifr_name;
  }
  if (kind == nullptr || nla_strcmp(kind, "bridge") != 0) return state;
  nlattr* port = nested(find(IFLA_LINKINFO), IFLA_INFO_SLAVE_DATA);
  if (nlattr* stage = nested(port, IFLA_BRPORT_STATE)) {
    state.forwarding = nla_get_u8(stage) == port_forwarding;
  }
  if (nlattr* router = nested(port, IFLA_BRPORT_MULTICAST_ROUTER)) {
    state.groups = static_cast<TapState::Groups>(nla_get_u8(router));
  }
  return state;
}

std::optional<std::set<GroupAddress>> TapLink::groups(const std::string& bridge) const {
  std::ifstream table("/proc/self/net/dev_mcast");
  if (!table) return std::nullopt;
  return joined_groups(table, {name_, bridge});
}

std::error_code TapLink::set_mtu(std::size_t mtu) const {
  ifreq request = request_for(name_);
  request.ifr_mtu = static_cast<int>(mtu);
  if (::ioctl(nl_socket_get_fd(route_.get()), SIOCSIFMTU, &request) == 0) return {};
  return {errno, std::generic_category()};
}

std::error_code TapLink::ask_for_all_groups() const {
  return change_link(route_.get(), name_, [](nl_msg* out) {
    nlattr* info = nla_nest_start(out, IFLA_LINKINFO);
    nlattr* port = nla_nest_start(out, IFLA_INFO_SLAVE_DATA);
    nla_put_u8(out, IFLA_BRPORT_MULTICAST_ROUTER, static_cast<std::uint8_t>(TapState::Groups::all));
    nla_nest_end(out, port);
    nla_nest_end(out, info);
  });
}

}  // namespace rldp::daemon
