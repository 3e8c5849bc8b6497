#include "daemon/os/event_loop.hpp"

#include <algorithm>
#include <array>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/basic_stream_descriptor.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <csignal>
#include <ctime>
#include <utility>

#include "daemon/os/stalls.hpp"

namespace rldp::daemon {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;
using SteadyClock = std::chrono::steady_clock;
/// Naming the executor spares each wait the type erasure of Asio's default one.
using Executor = asio::io_context::executor_type;

/// Asio would tell of SIGCONT only in its turn, which may be after the input that waited.
volatile std::sig_atomic_t was_continued = 0;

}  // namespace

Time monotonic_now() {
  timespec now{};
  ::clock_gettime(CLOCK_BOOTTIME, &now);
  return Time{std::chrono::seconds(now.tv_sec) + Duration{now.tv_nsec / 1000}};
}

struct EventLoop::State {
  void await_signal() {
    signals.async_wait([this](const error_code& error, int signal) {
      if (error) return;
      await_signal();
      stirred = true;
      on_signal(signal);
    });
  }

  asio::io_context context{1};
  asio::executor_work_guard<Executor> work{context.get_executor()};
  asio::basic_signal_set<Executor> signals{context};
  sigset_t caught{};
  std::function<void(int)> on_signal;
  /// Cancelled waits also run a handler, but give nothing to settle.
  bool stirred = true;
  Stalls stalls;
};

EventLoop::EventLoop(std::initializer_list<int> signals, std::function<void(int)> handler)
    : state_(std::make_unique<State>()) {
  ::sigemptyset(&state_->caught);
  for (const int signal : signals) {
    state_->signals.add(signal);
    ::sigaddset(&state_->caught, signal);
  }
  state_->on_signal = std::move(handler);
  state_->await_signal();
  std::signal(SIGCONT, [](int) { was_continued = 1; });
}

// Once they are no longer caught, a second request to stop would kill the process as it tidies up.
EventLoop::~EventLoop() {
  ::sigprocmask(SIG_BLOCK, &state_->caught, nullptr);
}

void EventLoop::run(const std::function<Time()>& settle) {
  State& state = *state_;
  while (!state.context.stopped()) {
    if (std::exchange(state.stirred, false)) {
      rest_until(long_ago);
      rest_until(settle());
    }
    if (!state.stalls.is_catching_up()) {
      state.context.run_one();
    } else if (state.context.poll_one() == 0) {
      state.stalls.note_caught_up();
    }
  }
}

void EventLoop::heed_continuing() {
  if (was_continued == 0) return;
  was_continued = 0;
  state_->stalls.note_continued();
}

void EventLoop::rest_until(Time until) {
  heed_continuing();
  state_->stalls.note_rest(monotonic_now(), until);
}

Time EventLoop::unread_since() {
  heed_continuing();
  return state_->stalls.unread_since(monotonic_now());
}

void EventLoop::stop() {
  state_->context.stop();
}

struct Watch::State {
  State(EventLoop::State& owner, Descriptor owned, std::function<void(Readiness)> callback)
      : loop(owner),
        descriptor(std::move(owned)),
        stream(owner.context, descriptor.get()),
        handler(std::move(callback)) {}
  ~State() { stream.release(); }

  EventLoop::State& loop;
  Descriptor descriptor;
  asio::posix::basic_stream_descriptor<Executor> stream;
  std::function<void(Readiness)> handler;
  std::array<bool, 3> waiting{};
};

Watch::Watch(EventLoop& loop, Descriptor descriptor, std::function<void(Readiness)> handler)
    : state_(std::make_shared<State>(*loop.state_, std::move(descriptor), std::move(handler))) {}

void Watch::await(Readiness readiness) {
  using Base = asio::posix::descriptor_base;
  constexpr std::array waits{Base::wait_read, Base::wait_write, Base::wait_error};
  const auto index = static_cast<std::size_t>(readiness);
  if (std::exchange(state_->waiting.at(index), true)) return;
  state_->stream.async_wait(waits.at(index),
                            [weak = std::weak_ptr(state_), index](const error_code&) {
                              const auto state = weak.lock();
                              if (!state) return;
                              state->waiting.at(index) = false;
                              state->loop.stirred = true;
                              state->handler(static_cast<Readiness>(index));
                            });
}

bool Watch::awaits(Readiness readiness) const {
  return state_->waiting.at(static_cast<std::size_t>(readiness));
}

int Watch::fd() const {
  return state_->descriptor.get();
}

struct Timer::State {
  State(EventLoop::State& owner, std::function<void()> callback)
      : loop(owner), timer(owner.context), handler(std::move(callback)) {}

  EventLoop::State& loop;
  asio::basic_waitable_timer<SteadyClock, asio::wait_traits<SteadyClock>, Executor> timer;
  std::function<void()> handler;
  Time deadline = never;
};

Timer::Timer(EventLoop& loop, std::function<void()> handler)
    : state_(std::make_shared<State>(*loop.state_, std::move(handler))) {}

void Timer::set(Time deadline) {
  if (std::exchange(state_->deadline, deadline) == deadline) return;
  if (deadline == never) {
    state_->timer.cancel();
    return;
  }
  // Asio's clock stands still during suspend, so it can only be given a span.
  state_->timer.expires_after(std::max(deadline - monotonic_now(), Duration::zero()));
  state_->timer.async_wait([weak = std::weak_ptr(state_), deadline](const error_code& error) {
    const auto state = weak.lock();
    if (error || !state || state->deadline != deadline) return;
    state->deadline = never;
    state->loop.stirred = true;
    state->handler();
  });
}

}  // namespace rldp::daemon
