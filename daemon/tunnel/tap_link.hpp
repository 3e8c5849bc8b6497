#pragma once

// The virtual interface as the kernel keeps it.

#include <optional>
#include <set>
#include <string>
#include <system_error>

#include "daemon/tunnel/groups.hpp"
#include "lib/client/descriptor.hpp"
#include "lib/radio/device.hpp"

namespace rldp::daemon {

/// The least that IPv6 allows. A packet then fits one frame, and never waits for a large message.
inline constexpr std::size_t lone_mtu = 1280;
/// A bridge silently drops what is too long for a port, and its hosts know nothing of ours.
inline constexpr std::size_t bridged_mtu = 1500;

struct TapState {
  std::size_t mtu = 0;
  /// The index of the bridge or other switch that it is a port of, or zero.
  unsigned bridge_index = 0;
  std::string bridge;
  /// False while the bridge holds the port back, as spanning tree does at first.
  bool forwarding = true;
  /// It is promiscuous, or takes all multicast, as a multicast router or a capture asks.
  bool takes_all_groups = false;
  /// The port's `mcast_router`: whether a snooping bridge gives it the groups that it has not
  /// joined.
  enum class Groups : std::uint8_t { joined, by_advertisement, all } groups = Groups::all;
};

/// A TAP device: Avahi and others pass over a TUN device, which is marked point-to-point. It
/// outlives the daemon, and with it its addresses, its bridge and its listeners' memberships.
class TapLink {
 public:
  /// Throws Failure.
  explicit TapLink(std::string name);

  /// Makes the interface, or takes up the one that is there. Throws Failure.
  Descriptor open() const;
  /// An interface that is missing has an MTU of zero.
  TapState state() const;
  /// Those that programs have joined on it, or on this bridge. Nothing if that cannot be read.
  std::optional<std::set<GroupAddress>> groups(const std::string& bridge) const;
  std::error_code set_mtu(std::size_t mtu) const;
  std::error_code ask_for_all_groups() const;

  const std::string& name() const { return name_; }

 private:
  [[noreturn]] void fail() const;
  void bring_up() const;
  void keep(const Descriptor& device) const;

  std::string name_;
  radio::NetlinkSocket route_;
};

}  // namespace rldp::daemon
