#include "daemon/api/server.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include "daemon/os/log.hpp"
#include "lib/config/failure.hpp"

namespace rldp::daemon {
namespace {

/// How much one client may read or write before the loop attends to others.
constexpr int calls_a_turn = 16;
constexpr std::size_t pieces_a_call = 128;

void turn_away(const Descriptor& socket, std::size_t max_clients) {
  const std::string line = reply_line(
      "", Refusal{"too_many_clients",
                  fmt::format("rldpd serves {} connections at a time; close some and try again",
                              max_clients)});
  ::send(socket.get(), line.data(), line.size(), MSG_NOSIGNAL);
}

}  // namespace

Server::Client::Client(EventLoop& loop, Descriptor socket, Session& session)
    : loop_(loop), session_(session), watch_(loop, std::move(socket), [this](Readiness readiness) {
        if (readiness == Readiness::readable) read();
        if (readiness == Readiness::hung_up) session_.hang_up();
      }) {
  watch_.await(Readiness::hung_up);
}

void Server::Client::read() {
  std::array<char, RequestReader::chunk_bytes> chunk;
  for (int call = 0; call < calls_a_turn && session_.requests.wants_input(); ++call) {
    const ssize_t count = ::recv(watch_.fd(), chunk.data(), chunk.size(), 0);
    if (count < 0 && errno == EAGAIN) return;
    if (count <= 0) return session_.requests.finish(monotonic_now());
    const auto bytes = static_cast<std::size_t>(count);
    session_.requests.append({chunk.data(), bytes}, arrival_of(bytes));
    if (bytes < chunk.size()) return;
  }
}

Time Server::Client::arrival_of(std::size_t bytes) {
  const Time now = monotonic_now();
  if (stalled_bytes_ == 0) {
    stalled_since_ = loop_.unread_since();
    if (stalled_since_ >= now) return now;
    int unread = 0;
    ::ioctl(watch_.fd(), FIONREAD, &unread);
    stalled_bytes_ = bytes + static_cast<std::size_t>(unread);
  }
  stalled_bytes_ -= std::min(stalled_bytes_, bytes);
  return stalled_since_;
}

void Server::Client::write() {
  LineQueue& unsent_lines = session_.unsent_lines;
  for (int call = 0; call < calls_a_turn && !unsent_lines.empty(); ++call) {
    std::array<std::string_view, pieces_a_call> pieces;
    std::array<iovec, pieces_a_call> buffers;
    const std::size_t filled = unsent_lines.peek(pieces, monotonic_now());
    msghdr header{};
    header.msg_iov = buffers.data();
    header.msg_iovlen = static_cast<decltype(header.msg_iovlen)>(filled);  // An int in musl.
    for (std::size_t i = 0; i < filled; ++i) {
      buffers[i] = {const_cast<char*>(pieces[i].data()), pieces[i].size()};
    }
    const ssize_t count = ::sendmsg(watch_.fd(), &header, MSG_NOSIGNAL);
    if (count < 0 && errno == EAGAIN) break;
    if (count < 0) return session_.hang_up();
    unsent_lines.consume(static_cast<std::size_t>(count));
  }
  if (!unsent_lines.empty()) watch_.await(Readiness::writable);
}

bool Server::Client::flush() {
  const LineQueue& lines = session_.unsent_lines;
  const bool was_full = !lines.has_room_for_reply();
  const bool was_long = !lines.is_short();
  if (!watch_.awaits(Readiness::writable)) write();
  if (session_.requests.wants_input()) watch_.await(Readiness::readable);
  return (was_full && lines.has_room_for_reply()) || (was_long && lines.is_short());
}

Server::Server(EventLoop& loop, Descriptor listener, Service& service, Counts& counts)
    : loop_(loop),
      service_(service),
      counts_(counts),
      listener_(std::in_place, loop, std::move(listener), [this](Readiness) { accept(); }),
      retry_(loop, [this] { accept(); }) {
  listener_->await(Readiness::readable);
}

void Server::close() {
  flush();
  listener_.reset();
  while (!clients_.empty()) {
    const Session& session = clients_.front().session();
    clients_.pop_front();
    service_.close(session);
  }
}

void Server::accept() {
  if (!listener_) return;
  // One at a time, so that clients which have left make room before more are turned away.
  Descriptor socket(::accept4(listener_->fd(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (!socket && errno != EAGAIN && errno != ECONNABORTED) {
    log(LogLevel::warning, "cannot take a client: " + error_text() + "; raise rldpd's limits");
    retry_.set(monotonic_now() + std::chrono::seconds(1));
    return;
  }
  listener_->await(Readiness::readable);
  if (!socket) return;
  if (const std::size_t most = service_.limit().scaled(max_clients); clients_.size() >= most) {
    ++counts_.clients_refused;
    return turn_away(socket, most);
  }
  clients_.emplace_back(loop_, std::move(socket), service_.open());
  log(LogLevel::debug, fmt::format("a client connected; there are {}", clients_.size()));
}

bool Server::flush() {
  bool freed = false;
  for (auto client = clients_.begin(); client != clients_.end();) {
    freed |= client->flush();
    const Session& session = client->session();
    if (!session.done()) {
      ++client;
      continue;
    }
    client = clients_.erase(client);
    service_.close(session);
    freed = true;
    log(LogLevel::debug, fmt::format("a client left; there are {}", clients_.size()));
  }
  return freed;
}

}  // namespace rldp::daemon
