#pragma once

#include <functional>
#include <memory>

#include "daemon/links/arrival_clock.hpp"
#include "daemon/links/interface.hpp"
#include "daemon/links/kernel_queue.hpp"
#include "protocol/link/interface_traits.hpp"

namespace rldp::daemon {

/// Sends and receives our EtherType on one interface. The kernel writes the Ethernet header,
/// so a change of address needs nothing from us.
class PacketSocket {
 public:
  enum class Outcome : std::uint8_t {
    done,
    /// The frame found no room, and was not sent.
    full,
    /// This frame was lost.
    lost,
    /// The interface went down or away, and this socket may never work again.
    broken,
  };

  /// Throws Failure unless this process may open packet sockets.
  static void require_privilege();

  /// Throws Failure.
  PacketSocket(EventLoop& loop, int index, std::function<void(Readiness)> handler);
  ~PacketSocket();

  /// For the frames that follow, on a radio.
  void set_access_category(Priority priority);
  Outcome send(ByteView frame, const std::optional<LinkAddress>& to, Time now);
  bool has_room() const { return queue_.has_room(); }
  /// Without room, call look_for_room() then, or when the handler is told that it is writable.
  Time deadline() const { return queue_.deadline(); }
  void look_for_room(Time now);
  bool are_broadcasts_gone(Time now) { return queue_.are_broadcasts_gone(now); }
  /// Passes on a batch of frames. The handler is called when there are more.
  Outcome receive(const Interface::Receiver& receiver);
  /// How many frames found the receive queue full since the last call.
  std::uint64_t take_drops();

 private:
  struct Batch;

  int index_;
  Priority priority_ = Priority::normal;
  Watch watch_;
  KernelQueue queue_;
  std::unique_ptr<Batch> batch_;
  ArrivalClock clock_;
};

}  // namespace rldp::daemon
