#include "daemon/os/supervisor.hpp"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstddef>
#include <cstdlib>
#include <string_view>

#include "lib/client/text.hpp"
#include "lib/client/unix_socket.hpp"

namespace rldp::daemon {
namespace {

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value ? value : "";
}

/// One datagram is all of the protocol in sd_notify(3), which spares every node libsystemd.
void notify(const std::string& state) {
  const std::string_view path = environment("NOTIFY_SOCKET");
  if (path.empty() || path.size() > max_socket_path_bytes) return;
  sockaddr_un address{.sun_family = AF_UNIX};
  path.copy(address.sun_path, path.size());
  if (path.front() == '@') address.sun_path[0] = '\0';  // An abstract name, which has no end mark.
  const auto size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path.size());
  const Descriptor socket(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  ::sendto(socket.get(), state.data(), state.size(), MSG_NOSIGNAL,
           reinterpret_cast<const sockaddr*>(&address), size);
}

/// Zero if there is no watchdog, or if it watches another process.
Duration watchdog_limit() {
  const std::string_view watched = environment("WATCHDOG_PID");
  if (!watched.empty() && watched != std::to_string(::getpid())) return {};
  return Duration{std::strtoll(std::string(environment("WATCHDOG_USEC")).c_str(), nullptr, 10)};
}

}  // namespace

Supervisor::Supervisor(EventLoop& loop)
    : watchdog_period_(watchdog_limit() / 2), timer_(loop, [this] { feed_watchdog(); }) {
  if (watchdog_period_ > Duration::zero()) feed_watchdog();
}

void Supervisor::ready() {
  notify("READY=1");
}

void Supervisor::reloading() {
  // systemd wants CLOCK_MONOTONIC here, which leaves suspend out.
  const auto now =
      std::chrono::floor<Duration>(std::chrono::steady_clock::now().time_since_epoch());
  notify("RELOADING=1\nMONOTONIC_USEC=" + std::to_string(now.count()));
}

void Supervisor::stopping() {
  notify("STOPPING=1");
}

void Supervisor::status(const std::string& text) {
  notify("STATUS=" + printable(text));
}

void Supervisor::feed_watchdog() {
  notify("WATCHDOG=1");
  timer_.set(monotonic_now() + watchdog_period_);
}

}  // namespace rldp::daemon
