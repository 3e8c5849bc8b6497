#include "lib/client/pulse.hpp"

#include <algorithm>
#include <rldp/client.hpp>

#include "lib/client/unix_socket.hpp"

namespace rldp::client {
namespace {

/// A healthy daemon on a busy machine may take this long.
constexpr std::chrono::milliseconds min_patience{1000};
/// Any longer overflows the clock.
constexpr std::chrono::milliseconds max_patience = std::chrono::hours(24 * 365 * 100);
constexpr std::chrono::milliseconds look_interval{50};

}  // namespace

Pulse::Pulse(const std::string& socket_path, std::chrono::milliseconds patience)
    : socket_path_(socket_path), patience_(std::clamp(patience, min_patience, max_patience)) {}

Pulse::Clock::time_point Pulse::check() {
  const auto now = Clock::now();
  if (question_) take_answer(now);
  if (now < answered_at_ + patience_ / 4) return answered_at_ + patience_ / 4;
  if (asked_at_ <= answered_at_) asked_at_ = now;
  if (!question_) ask();
  // If this program was itself held up, the daemon must still get its time to answer.
  if (now >= answered_at_ + patience_ && now >= asked_at_ + patience_ / 2) {
    throw Error("timeout",
                "rldpd gives no sign of life, and may or may not do as it was asked; see whether "
                "it is stopped");
  }
  return now + look_interval;
}

void Pulse::take_answer(Clock::time_point now) {
  char first = 0;
  const ssize_t count = ::recv(question_.get(), &first, 1, 0);
  if (count < 0 && (errno == EAGAIN || errno == EINTR)) return;
  if (count > 0) answered_at_ = now;
  question_ = Descriptor();
}

void Pulse::ask() {
  constexpr std::string_view request = "{\"op\":\"status\"}\n";
  Descriptor socket = open_unix_socket();
  if (at_socket_path(::connect, socket, socket_path_) != 0) return;
  ::send(socket.get(), request.data(), request.size(), MSG_NOSIGNAL);
  question_ = std::move(socket);
}

}  // namespace rldp::client
