#pragma once

#include "emulation/scenario/link_model.hpp"
#include "protocol/link/interface_traits.hpp"

namespace rldp::lab {

/// One interface of one node. A node's index alone means its first.
struct Attachment {
  Attachment(NodeIndex of, InterfaceIndex index = 0) : node(of), interface(index) {}

  NodeIndex node;
  InterfaceIndex interface;

  friend auto operator<=>(const Attachment&, const Attachment&) = default;
};

/// How an interface sends. Rates are in bits a second.
struct SimulatedInterface {
  /// Of broadcasts that name no other. 0 is without limit.
  double rate = 2e6;
  /// So many frames wait in the driver, beyond those that fill the daemon's socket.
  std::size_t hidden_queue = 0;
  /// Each frame also takes 802.11's preamble, headers and wait for the channel.
  bool is_radio = false;
  /// The broadcast rates that the engine may choose among, rising.
  std::vector<double> rates;
  /// Every broadcast leaves at `rate`, whichever the engine names.
  bool ignores_rates = false;
  /// If not 0, a frame can go to one station: at this rate or the link's top rate, whichever is
  /// less, and up to seven times. With a hidden queue the engine is told this rate for every
  /// station, as a Pi's driver tells one for all.
  double unicast_rate = 0;
  /// False leaves the engine with blank traits, as a driver does that tells nothing.
  bool tells_traits = true;
  /// False tells the engine all but the rate, which no one knows of an IP network.
  bool tells_rate = true;
  /// A longer frame goes in parts, and is lost with any of them.
  std::size_t part_bytes = max_mtu;
  /// False takes it from the engine, as a loss of carrier does.
  bool up = true;
};

/// A frame on its way out, valid during the call that is given it.
struct Transmission {
  Attachment from;
  Frame frame;
  /// Later than now if it waits behind others.
  Time start;
  Time end;
  double rate = 0;
  unsigned tries = 1;
  /// The nodes that it will reach, and when.
  std::vector<std::pair<NodeIndex, Time>> reached;
};

}  // namespace rldp::lab
