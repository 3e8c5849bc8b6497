#include "cli/web/poller.hpp"

#include <utility>

namespace rldp::cli {
namespace {

/// The longest that a reading usually takes, which is that of a question to the whole network.
constexpr auto reading_time = std::chrono::seconds(4);
constexpr auto retry_pause = std::chrono::seconds(1);

}  // namespace

Poller::Poller(std::string socket, Read read)
    : socket_(std::move(socket)), read_(std::move(read)), thread_([this] { run(); }) {}

Poller::~Poller() {
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  changed_.notify_one();
  thread_.join();
}

std::optional<Json> Poller::fresh() {
  const std::lock_guard lock(mutex_);
  is_wanted_ = true;
  changed_.notify_one();
  if (reports_.is_null() || Clock::now() > stale_at_) return std::nullopt;
  return std::make_optional(reports_);
}

void Poller::run() {
  std::optional<client::Connection> daemon;
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [this] { return is_wanted_ || is_stopping_; });
    if (is_stopping_) return;
    lock.unlock();
    Reading reading;
    try {
      reading = read_(daemon ? *daemon : daemon.emplace(socket_));
    } catch (const std::exception& error) {
      daemon.reset();
      reading.reports["error"] = error.what();
      reading.pause = retry_pause;
    }
    lock.lock();
    is_wanted_ = false;
    reports_ = std::move(reading.reports);
    stale_at_ = Clock::now() + reading.pause + reading_time;
    changed_.wait_for(lock, reading.pause, [this] { return is_stopping_; });
  }
}

}  // namespace rldp::cli
