#include "daemon/tunnel/tunnel.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/if_tun.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <sys/ioctl.h>

#include "daemon/os/log.hpp"
#include "daemon/tunnel/packets.hpp"
#include "lib/client/unix_socket.hpp"
#include "lib/config/failure.hpp"

namespace rldp::daemon {
namespace {

/// The least that IPv6 allows. A packet then fits one frame, and never waits for a large message.
constexpr int tunnel_mtu = 1280;
/// The user may raise the MTU as far as IP goes.
constexpr std::size_t longest_packet = ETHER_HDR_LEN + 65535;

[[noreturn]] void fail_tunnel(const std::string& name) {
  const int error = errno;
  const char* cure = "give --tun a name that no other interface or program has";
  if (error == EPERM || error == EACCES)
    cure = "rldpd needs CAP_NET_ADMIN and access to /dev/net/tun";
  if (error == ENOENT || error == ENODEV) cure = "provide /dev/net/tun (modprobe tun)";
  throw Failure(fmt::format("cannot make the interface {}: {}; {}", name, error_text(error), cure));
}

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

/// One that the user made and brought up beforehand is left as it is.
void bring_up(const std::string& name) {
  // Any socket takes these calls, and this kind needs neither IPv4 nor IPv6.
  const Descriptor socket = open_unix_socket();
  ifreq flags = request_for(name);
  if (::ioctl(socket.get(), SIOCGIFFLAGS, &flags) != 0) fail_tunnel(name);
  if (flags.ifr_flags & IFF_UP) return;
  flags.ifr_flags |= IFF_UP;
  ifreq mtu = request_for(name);
  mtu.ifr_mtu = tunnel_mtu;
  if (::ioctl(socket.get(), SIOCSIFMTU, &mtu) != 0) fail_tunnel(name);
  if (::ioctl(socket.get(), SIOCSIFFLAGS, &flags) != 0) fail_tunnel(name);
}

}  // namespace

Tunnel::Tunnel(EventLoop& loop, std::string name, Engine& engine, Counts& counts)
    : loop_(loop),
      name_(std::move(name)),
      engine_(engine),
      counts_(counts),
      buffer_(longest_packet) {
  open();
}

void Tunnel::open() {
  Descriptor device(::open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC));
  ifreq request = request_for(name_);
  request.ifr_flags = IFF_TAP | IFF_NO_PI;
  if (!device || ::ioctl(device.get(), TUNSETIFF, &request) != 0) fail_tunnel(name_);
  keep_address(device);
  bring_up(name_);
  device_.emplace(loop_, std::move(device), [](Readiness) {});
}

void Tunnel::reopen() {
  device_.reset();
  try {
    open();
    log(LogLevel::warning, name_ + " was deleted, and is made anew; give it its addresses again");
  } catch (const Failure& failure) {
    log(LogLevel::error, failure.what());
  }
}

bool Tunnel::offer(Time now) {
  if (held_.empty()) {
    if (!device_ || device_->awaits(Readiness::readable)) return false;
    const ssize_t length = ::read(device_->fd(), buffer_.data(), buffer_.size());
    if (length < 0 && errno == EBADFD) {
      reopen();
      return true;
    }
    if (length < 0) {
      device_->await(Readiness::readable);
      return false;
    }
    const ByteView packet = ByteView(buffer_).first(static_cast<std::size_t>(length));
    if (!tunnel_carries(packet)) {
      ++counts_.tunnel_packets_dropped;
      return true;
    }
    held_ = packet;
  }
  if (engine_.send(Channel::tunnel, "", held_, now).status == SendStatus::busy) return false;
  ++counts_.tunnel_packets_sent;
  held_ = {};
  return true;
}

void Tunnel::handle(const Event& event) {
  const auto* delivery = std::get_if<Delivery>(&event);
  if (!delivery) return;
  const Message& message = *delivery->message;
  if (message.channel != Channel::tunnel || message.node == engine_.id()) return;
  const Bytes& packet = message.data;
  const bool taken = device_ && packet.size() <= longest_packet && tunnel_carries(packet) &&
                     ::write(device_->fd(), packet.data(), packet.size()) >= 0;
  ++(taken ? counts_.tunnel_packets_delivered : counts_.tunnel_packets_dropped);
}

}  // namespace rldp::daemon
