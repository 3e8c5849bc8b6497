#pragma once

#include <functional>
#include <memory>

#include "emulation/scenario/link_model.hpp"
#include "emulation/scenario/motion.hpp"
#include "lib/base/bytes.hpp"

namespace rldp::lab {

struct AirSettings {
  /// Metres within which a frame can be received. It is sensed 2.2 times as far.
  double range = 250;
  std::uint64_t seed = 1;
  /// Leaves every signal to ns-3's own channel and receive path. It is the slow reference that
  /// the shortcuts are tested against.
  bool stock_channel = false;
};

/// ns-3's 802.11b in ad hoc mode with the paper's radio, and ns-3's clock. It keeps ns-3's headers
/// from the rest of the lab. ns-3 is global, so there is one Air at a time.
class Air {
 public:
  Air(const std::vector<Point>& places, const AirSettings& settings);
  ~Air();

  void move(NodeIndex node, Point to);

  /// Whether fewer than two frames wait in the node's MAC queue.
  bool has_room(NodeIndex node) const;
  void broadcast(NodeIndex node, ByteView frame);
  /// Asks for a call of on_turn(), in place of any that was asked for before.
  void wake_at(NodeIndex node, Time time);

  /// Cut to whole microseconds.
  Time now() const;
  void run_until(Time end);

  std::function<void(NodeIndex to, NodeIndex from, ByteView frame)> on_frame;
  /// The node's time has come, or its full queue has room again.
  std::function<void(NodeIndex node)> on_turn;

 private:
  class Stations;
  std::unique_ptr<Stations> stations_;
};

}  // namespace rldp::lab
