#pragma once

#include <functional>
#include <memory>

#include "emulation/scenario/link_model.hpp"
#include "emulation/scenario/motion.hpp"
#include "emulation/scenario/radios.hpp"
#include "protocol/link/interface_traits.hpp"

namespace rldp::lab {

struct AirSettings {
  /// In metres. The paper's radio receives within it, and senses 2.2 times as far. With the others,
  /// nine in ten frames at 12 Mbit/s get this far.
  double range = 250;
  std::uint64_t seed = 1;
  /// Leaves every signal to ns-3's own channel and receive path. It is the slow reference that
  /// the shortcuts are tested against.
  bool stock_channel = false;
  RadioKind radio = RadioKind::paper;
  /// For broadcasts that name no other: one of rates_of_802_11g.
  double rate = 2e6;
};

/// ns-3's 802.11 in ad hoc mode, and ns-3's clock. It keeps ns-3's headers
/// from the rest of the lab. ns-3 is global, so there is one WifiAir at a time.
class WifiAir {
 public:
  WifiAir(const std::vector<Point>& places, const AirSettings& settings);
  ~WifiAir();

  void move(NodeIndex node, Point to);

  /// Whether the daemon would find room in its socket, where a frame counts until it has left.
  bool has_room(NodeIndex node) const;
  void send(NodeIndex node, const Frame& frame);
  void broadcast(NodeIndex node, ByteView frame) { send(node, {frame}); }
  /// The rate of the last frame from a node to a station, or on `pi` to any. Before any frame it is
  /// the slowest.
  double station_rate(NodeIndex node, NodeIndex station) const;
  /// Asks for a call of on_turn(), in place of any that was asked for before.
  void wake_at(NodeIndex node, Time time);

  /// Cut to whole microseconds.
  Time now() const;
  void run_until(Time end);

  /// The lengths of all frames so far, and how long a node has been sending or held back by one.
  double seconds_sent() const;
  double seconds_busy(NodeIndex node) const;

  /// If set, false loses a frame that the radio received, and before it is acknowledged.
  std::function<bool(NodeIndex to, NodeIndex from)> passes;
  std::function<void(NodeIndex to, NodeIndex from, ByteView frame)> on_frame;
  /// The node's time has come, or its full queue has room again.
  std::function<void(NodeIndex node)> on_turn;

 private:
  class Stations;
  std::unique_ptr<Stations> stations_;
};

}  // namespace rldp::lab
