#include "emulation/media/netns/namespaces.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/resource.h>

#include <cstring>
#include <fstream>
#include <thread>

#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

bool write_setting(const char* path, const std::string& value) {
  return static_cast<bool>(std::ofstream(path) << value << std::flush);
}

/// Returns whether that took a user namespace.
bool leave_shared_namespaces() {
  constexpr int spaces = CLONE_NEWNET | CLONE_NEWNS;
  const uid_t user = geteuid();
  const gid_t group = getegid();
  const bool unprivileged = unshare(spaces) != 0;
  const bool entered =
      !unprivileged ||
      (unshare(CLONE_NEWUSER | spaces) == 0 && write_setting("/proc/self/setgroups", "deny") &&
       write_setting("/proc/self/uid_map", fmt::format("0 {} 1", user)) &&
       write_setting("/proc/self/gid_map", fmt::format("0 {} 1", group)));
  if (entered && mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr) == 0 &&
      mount("rldp-lab", private_folder, "tmpfs", MS_NOSUID | MS_NODEV, "mode=0700") == 0) {
    return unprivileged;
  }
  throw std::runtime_error(fmt::format(
      "cannot make namespaces ({}). Run this with sudo, or allow them: on Ubuntu `sudo sysctl "
      "kernel.apparmor_restrict_unprivileged_userns=0`, elsewhere `sudo sysctl "
      "user.max_user_namespaces=15000`, in Docker --privileged. `--medium sim` needs none",
      std::strerror(errno)));
}

/// Each node takes a namespace, a few connections and a log.
void allow_many_files() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = std::max(limit.rlim_cur, std::min<rlim_t>(limit.rlim_max, 8 * max_namespaces));
  setrlimit(RLIMIT_NOFILE, &limit);
}

/// Also keeps IPv6 from sending frames of its own on the interfaces to come, where /proc allows.
Descriptor adopt_current_network() {
  write_setting("/proc/sys/net/ipv6/conf/default/disable_ipv6", "1");
  return Descriptor(
      checked(open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC), "open a network namespace"));
}

void enter_network(const Descriptor& network) {
  checked(setns(network.get(), CLONE_NEWNET), "enter a network namespace");
}

void bring_up(const char* interface) {
  const Descriptor control(checked(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0), "open a socket"));
  ifreq request{};
  std::strncpy(request.ifr_name, interface, IFNAMSIZ - 1);
  checked(ioctl(control.get(), SIOCGIFFLAGS, &request), std::string("find ") + interface);
  request.ifr_flags |= IFF_UP;
  checked(ioctl(control.get(), SIOCSIFFLAGS, &request), std::string("bring up ") + interface);
}

/// The kernel tells a bridge of a new carrier up to a second late.
void await_forwarding(std::size_t ports) {
  for (int tries = 0; tries < 600; ++tries) {
    const std::string listing =
        output_of({"ip", "-details", "link", "show", "master", bridge_name});
    const auto words = split(listing, " \n");
    if (static_cast<std::size_t>(std::count(words.begin(), words.end(), "forwarding")) >= ports)
      return;
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
  throw std::runtime_error("the bridge's ports did not come up within a minute");
}

Descriptor bound_packet_socket(const char* interface) {
  Descriptor packets(checked(socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, 0),
                             "open a packet socket"));
  const int room = 8 << 20;
  // Only the real root may go past net.core.rmem_max.
  if (setsockopt(packets.get(), SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof room) != 0) {
    setsockopt(packets.get(), SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
  }
  const sockaddr_ll address{.sll_family = AF_PACKET,
                            .sll_protocol = htons(ether_type),
                            .sll_ifindex = static_cast<int>(if_nametoindex(interface))};
  checked(bind(packets.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address),
          std::string("listen on ") + interface);
  return packets;
}

}  // namespace

std::string port_name(NodeIndex node) {
  return "port" + std::to_string(node);
}

std::string mac_address(NodeIndex node) {
  return fmt::format("02:00:00:00:{:02x}:{:02x}", node >> 8, node & 0xff);
}

Namespaces::Namespaces(std::size_t nodes) {
  allow_many_files();
  unprivileged_ = leave_shared_namespaces();
  hub_ = adopt_current_network();
  std::string script = fmt::format(
      "link add {0} type bridge ageing_time 0 mcast_snooping 0\nlink set {0} up\n", bridge_name);
  // These descriptors are inherited, so that `ip` finds each namespace among its own.
  for (NodeIndex node = 0; node < nodes; ++node) {
    checked(unshare(CLONE_NEWNET), "make a network namespace; see user.max_net_namespaces");
    fcntl(nodes_.emplace_back(adopt_current_network()).get(), F_SETFD, 0);
    script += fmt::format(
        "link add {} master {} up type veth peer name {} address {} netns /proc/self/fd/{}\n",
        port_name(node), bridge_name, interface_name, mac_address(node), of(node));
  }
  enter_network(hub_);
  output_of({"ip", "-batch", "-"}, script);
  for (const Descriptor& node : nodes_) {
    fcntl(node.get(), F_SETFD, FD_CLOEXEC);
    enter_network(node);
    bring_up("lo");
    bring_up(interface_name);
  }
  enter_network(hub_);
  await_forwarding(nodes);
}

Descriptor Namespaces::packet_socket(NodeIndex node) const {
  enter_network(nodes_[node]);
  Descriptor packets = bound_packet_socket(interface_name);
  enter_network(hub_);
  return packets;
}

Descriptor Namespaces::bridge_socket() {
  return bound_packet_socket(bridge_name);
}

}  // namespace rldp::lab
