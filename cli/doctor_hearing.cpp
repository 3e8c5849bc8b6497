#include "cli/doctor_hearing.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <linux/if_packet.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>

#include "lib/client/descriptor.hpp"
#include "lib/client/text.hpp"
#include "protocol/engine/engine.hpp"

namespace rldp::cli {
namespace {

radio::Finding explain_silence(const std::vector<radio::InterfaceState>& interfaces) {
  for (const auto& interface : interfaces) {
    if (!interface.radio) continue;
    if (!interface.radio->stations.empty()) {
      return {.code = "silence",
              .cause = fmt::format("{} hears other radios, but no rldpd", interface.name),
              .cure = "run `rldpctl doctor` on the other nodes"};
    }
    if (!interface.radio->other_cells.empty()) {
      const auto& cell = interface.radio->other_cells.front();
      return {.code = "silence",
              .cause = fmt::format("{} is alone in its cell, and hears the ad hoc network {}",
                                   interface.name, radio::quoted_ssid(cell.ssid)),
              .cure = "if that is yours, give every node the same join, ssid and frequency"};
    }
  }
  return {.code = "silence",
          .cause = "no other node is heard",
          .cure = "check that one is running and in range, with the same join, ssid and frequency"};
}

}  // namespace

std::optional<Hearing> overhear(const std::vector<radio::InterfaceState>& interfaces,
                                std::vector<Key> keys, std::string_view mode) {
  const Descriptor socket(::socket(AF_PACKET, SOCK_DGRAM | SOCK_CLOEXEC, htons(ether_type)));
  if (!socket) return std::nullopt;
  // Its frames are never polled, so its seed does not matter.
  Engine engine(
      {.name = "doctor", .keys = std::move(keys), .algorithm = find_mode(mode).value_or(nullptr)},
      Time{});
  const auto end = std::chrono::steady_clock::now() + hearing_time;
  Bytes frame(max_mtu);
  for (auto now = end - hearing_time; now < end; now = std::chrono::steady_clock::now()) {
    pollfd readable{.fd = socket.get(), .events = POLLIN};
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(end - now);
    if (::poll(&readable, 1, static_cast<int>(left.count())) <= 0) continue;
    sockaddr_ll from{};
    socklen_t from_size = sizeof from;
    const auto size = ::recvfrom(socket.get(), frame.data(), frame.size(), MSG_DONTWAIT,
                                 reinterpret_cast<sockaddr*>(&from), &from_size);
    const auto index = static_cast<unsigned>(from.sll_ifindex);
    if (size > 0 && std::ranges::count(interfaces, index, &radio::InterfaceState::index) > 0) {
      engine.handle_frame(ByteView(frame).first(static_cast<std::size_t>(size)), {}, Time{});
    }
  }
  return Hearing{.nodes = engine.neighbors(Time{}).size(),
                 .other_key = engine.stats().dropped_other_key > 0,
                 .other_version = engine.stats().dropped_other_version > 0,
                 .other_mode = engine.stats().dropped_other_mode > 0};
}

std::vector<radio::Finding> diagnose(const Hearing& hearing,
                                     const std::vector<radio::InterfaceState>& interfaces) {
  // With a working link beside them, strangers may well be another network's.
  const bool linked = hearing.nodes > hearing.deaf_nodes.size();
  const auto severity = linked ? radio::Severity::warning : radio::Severity::problem;
  std::vector<radio::Finding> findings;
  if (hearing.other_key) {
    findings.push_back({severity, "other_key", "a node in range sends frames under another key",
                        "copy one /etc/rldp/key to every node, and run `systemctl reload rldpd`"});
  }
  if (hearing.other_version) {
    findings.push_back({severity, "other_version", "a node in range speaks another wire version",
                        "install the same release on every node"});
  }
  if (hearing.other_mode) {
    findings.push_back({radio::Severity::problem, "other_mode", "a node in range runs another mode",
                        "give every node the same `mode`"});
  }
  for (const auto& name : hearing.deaf_nodes) {
    findings.push_back({severity, "one_way",
                        fmt::format("{} is heard, but does not hear this node", printable(name)),
                        "move them closer or lower `rate`, and run `rldpctl doctor` there"});
  }
  if (hearing.nodes == 0 && findings.empty()) findings.push_back(explain_silence(interfaces));
  return findings;
}

}  // namespace rldp::cli
