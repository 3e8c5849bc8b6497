#include "daemon/links/packet_socket.hpp"

#include <arpa/inet.h>
#include <linux/if_packet.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "lib/config/failure.hpp"
#include "protocol/base/limits.hpp"
#include "protocol/link/socket_buffer.hpp"

namespace rldp::daemon {
namespace {

/// Rides out a pause of the loop. It takes memory only while frames wait.
constexpr int receive_buffer_bytes = 2 << 20;
constexpr std::size_t receive_batch = 16;
/// By Priority: video, best effort and background. Linux takes 256 + n for the 802.1d priority n.
/// Voice's contention window of four slots is too short for relays that all answer one frame.
constexpr std::array socket_priorities{256 + 5, 0, 256 + 1};

sockaddr_ll broadcast_address(int index) {
  return {.sll_family = AF_PACKET,
          .sll_protocol = htons(ether_type),
          .sll_ifindex = index,
          .sll_halen = 6,
          .sll_addr = {0xff, 0xff, 0xff, 0xff, 0xff, 0xff}};
}

/// With no protocol it hears nothing until it is bound, and so nothing from another interface.
Descriptor open_packet_socket() {
  Descriptor socket(::socket(AF_PACKET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (socket) return socket;
  if (errno != EPERM) throw Failure("cannot open a packet socket: " + error_text());
  throw Failure(
      "no permission to send raw frames (CAP_NET_RAW); start the service, run rldpd with sudo, or "
      "run: sudo setcap cap_net_raw,cap_net_admin+ep $(command -v rldpd)");
}

bool set_option(int socket, int option, int value) {
  return ::setsockopt(socket, SOL_SOCKET, option, &value, sizeof value) == 0;
}

/// The least holds two full frames or five small ones, so a busy channel is felt at once. Returns
/// its size, which is a little below send_queue_bytes on 32-bit kernels.
std::size_t shrink_send_buffer(int socket) {
  set_option(socket, SO_SNDBUF, 1);
  int bytes = 0;
  socklen_t size = sizeof bytes;
  if (::getsockopt(socket, SOL_SOCKET, SO_SNDBUF, &bytes, &size) != 0) return send_queue_bytes;
  return static_cast<std::size_t>(bytes);
}

std::size_t charge_of(int socket) {
  int bytes = 0;
  return ::ioctl(socket, SIOCOUTQ, &bytes) == 0 ? static_cast<std::size_t>(bytes) : 0;
}

Duration date_now() {
  return std::chrono::floor<Duration>(std::chrono::system_clock::now().time_since_epoch());
}

std::optional<Duration> stamp_of(const msghdr& header) {
  const cmsghdr* control = CMSG_FIRSTHDR(&header);
  if (control == nullptr || control->cmsg_type != SCM_TIMESTAMP) return std::nullopt;
  timeval stamp{};
  std::memcpy(&stamp, CMSG_DATA(control), sizeof stamp);
  return std::chrono::seconds(stamp.tv_sec) + Duration{stamp.tv_usec};
}

PacketSocket::Outcome outcome_of(int error) {
  const bool gone = error == ENETDOWN || error == ENXIO || error == ENODEV;
  return gone ? PacketSocket::Outcome::broken : PacketSocket::Outcome::lost;
}

}  // namespace

/// Set up once, since most calls fill only the first slot.
struct PacketSocket::Batch {
  struct Slot {
    iovec buffer;
    sockaddr_ll sender;
    alignas(cmsghdr) std::array<std::uint8_t, CMSG_SPACE(sizeof(timeval))> control;
    /// A longer frame is cut short, and the engine counts it as damaged.
    std::array<std::uint8_t, max_mtu> frame;
  };

  Batch() {
    for (std::size_t i = 0; i < receive_batch; ++i) {
      Slot& slot = slots[i];
      slot.buffer = {slot.frame.data(), slot.frame.size()};
      msghdr& header = headers[i].msg_hdr;
      header.msg_name = &slot.sender;
      header.msg_namelen = sizeof slot.sender;
      header.msg_iov = &slot.buffer;
      header.msg_iovlen = 1;
      header.msg_control = slot.control.data();
      header.msg_controllen = sizeof slot.control;
    }
  }

  std::array<mmsghdr, receive_batch> headers{};
  std::array<Slot, receive_batch> slots{};
};

void PacketSocket::require_privilege() {
  open_packet_socket();
}

PacketSocket::PacketSocket(EventLoop& loop, int index, std::function<void(Readiness)> handler)
    : index_(index),
      watch_(loop, open_packet_socket(), std::move(handler)),
      queue_(shrink_send_buffer(watch_.fd()), [socket = watch_.fd()] { return charge_of(socket); }),
      batch_(std::make_unique<Batch>()) {
  set_option(watch_.fd(), SO_TIMESTAMP, 1);
  clock_.note_read(monotonic_now(), date_now(), true);
  // Only CAP_NET_ADMIN may go past net.core.rmem_max.
  if (!set_option(watch_.fd(), SO_RCVBUFFORCE, receive_buffer_bytes)) {
    set_option(watch_.fd(), SO_RCVBUF, receive_buffer_bytes);
  }
  const sockaddr_ll address = broadcast_address(index);
  if (::bind(watch_.fd(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    throw Failure("cannot bind a packet socket: " + error_text());
  }
  watch_.await(Readiness::readable);
}

PacketSocket::~PacketSocket() = default;

void PacketSocket::set_access_category(Priority priority) {
  if (std::exchange(priority_, priority) == priority) return;
  // Without the privilege, all frames stay in best effort.
  set_option(watch_.fd(), SO_PRIORITY, socket_priorities.at(static_cast<std::size_t>(priority)));
}

void PacketSocket::look_for_room(Time now) {
  queue_.look(now);
  if (!has_room()) watch_.await(Readiness::writable);
}

PacketSocket::Outcome PacketSocket::send(ByteView frame, const std::optional<LinkAddress>& to,
                                         Time now) {
  sockaddr_ll address = broadcast_address(index_);
  if (to) std::ranges::copy(*to, address.sll_addr);
  const bool is_sent = ::sendto(watch_.fd(), frame.data(), frame.size(), 0,
                                reinterpret_cast<const sockaddr*>(&address), sizeof address) >= 0;
  if (is_sent) {
    queue_.count_sent(frame.size(), !to, now);
  } else if (errno == EAGAIN) {
    queue_.note_full(now);
  } else {
    return outcome_of(errno);
  }
  if (!has_room()) watch_.await(Readiness::writable);
  return is_sent ? Outcome::done : Outcome::full;
}

PacketSocket::Outcome PacketSocket::receive(const Interface::Receiver& receiver) {
  Batch& batch = *batch_;
  const int count = ::recvmmsg(watch_.fd(), batch.headers.data(), receive_batch, 0, nullptr);
  const Outcome outcome = count < 0 && errno != EAGAIN ? outcome_of(errno) : Outcome::done;
  watch_.await(Readiness::readable);
  const Time read_at = monotonic_now();
  clock_.note_read(read_at, date_now(), std::cmp_less(count, receive_batch));
  for (std::size_t i = 0; i < static_cast<std::size_t>(std::max(count, 0)); ++i) {
    const Batch::Slot& slot = batch.slots[i];
    const auto stamp = stamp_of(batch.headers[i].msg_hdr);
    batch.headers[i].msg_hdr.msg_controllen = sizeof slot.control;
    // A frame of a VLAN that this host is not in belongs to another network.
    if (slot.sender.sll_pkttype == PACKET_OTHERHOST) continue;
    MacAddress sender;
    std::copy_n(slot.sender.sll_addr, sender.size(), sender.begin());
    receiver({slot.frame.data(), batch.headers[i].msg_len}, sender,
             read_at - (stamp ? clock_.waited(*stamp) : Duration{}));
  }
  return outcome;
}

std::uint64_t PacketSocket::take_drops() {
  tpacket_stats statistics{};
  socklen_t size = sizeof statistics;
  ::getsockopt(watch_.fd(), SOL_PACKET, PACKET_STATISTICS, &statistics, &size);
  return statistics.tp_drops;
}

}  // namespace rldp::daemon
