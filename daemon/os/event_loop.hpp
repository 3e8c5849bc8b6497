#pragma once

// The daemon's one Boost.Asio loop. Only event_loop.cpp includes Asio, which is slow to compile.

#include <functional>
#include <initializer_list>
#include <memory>

#include "lib/client/descriptor.hpp"
#include "protocol/base/time.hpp"

namespace rldp::daemon {

/// The time since boot, suspend included. Setting the date does not move it.
Time monotonic_now();

class EventLoop {
 public:
  /// Catches the signals from now on, and passes them to the handler once it runs. They are
  /// blocked when the loop has gone.
  EventLoop(std::initializer_list<int> signals, std::function<void(int)> handler);
  ~EventLoop();

  /// Runs handlers until stop(), and calls `settle` first and after each. That returns the time by
  /// which it has arranged to be called again.
  void run(const std::function<Time()>& settle);
  void stop();
  /// When input that has just been read may have come: now, unless the process has stalled.
  Time unread_since();

 private:
  friend class Watch;
  friend class Timer;
  void heed_continuing();
  void rest_until(Time until);

  struct State;
  std::unique_ptr<State> state_;
};

enum class Readiness : std::uint8_t { readable, writable, hung_up };

/// Owns a descriptor, and calls back once for each await(). Nothing is called after its end, which
/// may come from within its own handler.
class Watch {
 public:
  Watch(EventLoop& loop, Descriptor descriptor, std::function<void(Readiness)> handler);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;

  /// Does nothing if that wait is already under way.
  void await(Readiness readiness);
  bool awaits(Readiness readiness) const;
  int fd() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

/// Calls back once when the time that it was last set to has come.
class Timer {
 public:
  explicit Timer(
      EventLoop& loop, std::function<void()> handler = [] {});
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;

  /// `never` stops it.
  void set(Time deadline);

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace rldp::daemon
