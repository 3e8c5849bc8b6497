#include "emulation/media/netns/capture.hpp"

#include <linux/if_packet.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/time.h>

#include <array>
#include <cstdint>

namespace rldp::lab {
namespace {

constexpr std::uint32_t longest_captured = 2048;

/// pcap is in the writer's byte order, which its first field shows.
template <typename... Fields>
void write_fields(std::ofstream& file, Fields... fields) {
  (file.write(reinterpret_cast<const char*>(&fields), sizeof fields), ...);
}

}  // namespace

Capture::Capture(std::ofstream file, Descriptor packets)
    : file_(std::move(file)), packets_(std::move(packets)) {
  constexpr std::uint32_t magic = 0xa1b2c3d4;
  constexpr std::uint32_t ethernet = 1;
  write_fields(file_, magic, std::uint16_t{2}, std::uint16_t{4}, std::uint64_t{0}, longest_captured,
               ethernet);
  // The first request for a frame's time turns the keeping of times on.
  timeval ignored{};
  ioctl(packets_.get(), SIOCGSTAMP, &ignored);
}

void Capture::write_waiting_frames() {
  std::array<char, longest_captured> frame{};
  for (ssize_t size = 0; (size = recv(packets_.get(), frame.data(), frame.size(), 0)) > 0;) {
    timeval time{};
    ioctl(packets_.get(), SIOCGSTAMP, &time);
    const auto length = static_cast<std::uint32_t>(size);
    write_fields(file_, static_cast<std::uint32_t>(time.tv_sec),
                 static_cast<std::uint32_t>(time.tv_usec), length, length);
    file_.write(frame.data(), size);
  }
  file_.flush();
}

bool Capture::lost_frames() {
  tpacket_stats stats{};
  socklen_t size = sizeof stats;
  getsockopt(packets_.get(), SOL_PACKET, PACKET_STATISTICS, &stats, &size);
  return stats.tp_drops > 0 || !file_;
}

}  // namespace rldp::lab
