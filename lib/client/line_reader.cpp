#include "lib/client/line_reader.hpp"

#include <sys/socket.h>

#include <cerrno>
#include <utility>

#include "lib/client/lines.hpp"

namespace rldp::client {

std::optional<std::string_view> LineReader::take_line() {
  const std::size_t end = input_.find('\n', scanned_);
  if (end == std::string::npos) {
    input_.erase(0, std::exchange(taken_, 0));
    scanned_ = input_.size();
    if (scanned_ > max_line_bytes) throw Disconnected("disconnected", "a line is over 16 MiB");
    return std::nullopt;
  }
  scanned_ = end + 1;
  const std::size_t start = std::exchange(taken_, scanned_);
  return std::string_view(input_).substr(start, end - start);
}

bool LineReader::fill_from(int socket) {
  const ssize_t count = ::recv(socket, chunk_.data(), chunk_.size(), 0);
  if (count < 0 && (errno == EAGAIN || errno == EINTR)) return false;
  if (count <= 0) throw Disconnected("disconnected", "rldpd went away; see its log");
  input_.append(chunk_.data(), static_cast<std::size_t>(count));
  read_at_ = boot_time();
  return true;
}

}  // namespace rldp::client
