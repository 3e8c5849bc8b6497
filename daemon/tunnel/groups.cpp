#include "daemon/tunnel/groups.hpp"

#include <sstream>

namespace rldp::daemon {
namespace {

constexpr std::uint64_t ipv4_group_prefix = 0x01005E000000;
constexpr std::uint64_t ipv6_group_prefix = 0x333300000000;
/// Every IPv6 address brings one of these, for neighbour discovery.
constexpr std::uint64_t solicited_node_prefix = 0x3333FF000000;

std::optional<GroupAddress> prunable_address(std::uint64_t mac) {
  const bool is_of_ip =
      mac >> 23 == ipv4_group_prefix >> 23 || mac >> 32 == ipv6_group_prefix >> 32;
  const bool is_local = mac >> 8 == ipv4_group_prefix >> 8 || mac >> 8 == ipv6_group_prefix >> 8 ||
                        mac >> 24 == solicited_node_prefix >> 24;
  if (!is_of_ip || is_local) return std::nullopt;
  GroupAddress address{};
  for (auto byte = address.rbegin(); byte != address.rend(); ++byte, mac >>= 8) {
    *byte = static_cast<std::uint8_t>(mac);
  }
  return address;
}

}  // namespace

std::optional<GroupAddress> prunable_group(ByteView ip_address) {
  constexpr unsigned link_local_scope = 2;
  if (ip_address.size() != 4 && ip_address.size() != 16) return std::nullopt;
  std::uint64_t tail = 0;
  for (const std::uint8_t byte : ip_address.last(4)) tail = tail << 8 | byte;
  if (ip_address.size() == 4) {
    if (ip_address[0] >> 4 != 0xE) return std::nullopt;
    return prunable_address(ipv4_group_prefix | (tail & 0x7FFFFF));
  }
  if (ip_address[0] != 0xFF || (ip_address[1] & 15U) <= link_local_scope) return std::nullopt;
  return prunable_address(ipv6_group_prefix | tail);
}

std::optional<GroupAddress> prunable_group(const PacketFacts& facts) {
  const std::size_t bytes = facts.is_ipv6 ? 16 : 4;
  return prunable_group(ByteView(facts.flow.endpoints.addresses).subspan(bytes, bytes));
}

std::set<GroupAddress> joined_groups(std::istream& table, const std::set<std::string>& interfaces) {
  std::set<GroupAddress> groups;
  for (std::string line; std::getline(table, line);) {
    std::istringstream fields(line);
    std::string skipped;
    std::string interface;
    std::uint64_t mac = 0;
    fields >> skipped >> interface >> skipped >> skipped >> std::hex >> mac;
    if (!fields || !interfaces.contains(interface)) continue;
    if (const auto group = prunable_address(mac)) groups.insert(*group);
  }
  return groups;
}

}  // namespace rldp::daemon
