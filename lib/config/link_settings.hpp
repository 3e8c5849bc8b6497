#pragma once

// The settings of links over UDP, and of links whose speed cannot be measured.

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rldp {

/// What `status` and `link-mbps` call the link to all UDP peers.
inline constexpr std::string_view udp_link_name = "udp";
inline constexpr std::size_t max_peers = 32;

struct HostAndPort {
  /// A name or an address, without brackets. Where the daemon listens, empty means all addresses.
  std::string host;
  std::uint16_t port = 0;

  friend bool operator==(const HostAndPort&, const HostAndPort&) = default;
};

std::string to_string(const HostAndPort& place);

/// In bits a second, by the link's name. The empty name stands for each link of unknown speed.
using LinkRates = std::map<std::string, double, std::less<>>;

/// A port, alone or after an address. Nothing if it is not that.
std::optional<HostAndPort> parse_listening_place(std::string_view text);

// Each of these throws BadSetting, whose text begins with `origin`.

HostAndPort parse_udp(std::string_view text, const std::string& origin);
std::vector<HostAndPort> parse_peers(const std::vector<std::string>& texts,
                                     const std::string& origin);
LinkRates parse_link_rates(const std::vector<std::string>& texts,
                           const std::vector<std::string>& links, const std::string& origin);

}  // namespace rldp
