#include "emulation/media/hosts/line_channel.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "emulation/system/files.hpp"

namespace rldp::lab {

LineChannel::LineChannel(int input, int output) : input_(input), output_(output) {
  std::signal(SIGPIPE, SIG_IGN);
  fcntl(output, F_SETFL, fcntl(output, F_GETFL) | O_NONBLOCK);
}

void LineChannel::write(const std::string& line) {
  outgoing_ += line + '\n';
  transfer({});
}

void LineChannel::transfer(std::chrono::milliseconds patience) {
  std::array<pollfd, 2> waits{
      {{ended_ ? -1 : input_, POLLIN, 0}, {outgoing_.empty() ? -1 : output_, POLLOUT, 0}}};
  if (poll(waits.data(), waits.size(), static_cast<int>(patience.count())) <= 0) return;
  if (waits[1].revents != 0) {
    const ssize_t count = ::write(output_, outgoing_.data(), outgoing_.size());
    if (count > 0) outgoing_.erase(0, static_cast<std::size_t>(count));
    if (count < 0 && errno != EAGAIN) outgoing_.clear();
  }
  if (waits[0].revents != 0) {
    std::array<char, 16'384> block{};
    const ssize_t count = ::read(input_, block.data(), block.size());
    if (count > 0) incoming_.append(block.data(), static_cast<std::size_t>(count));
    ended_ = count == 0 || (count < 0 && errno != EAGAIN) || incoming_.size() > max_file_bytes;
  }
}

std::optional<std::string> LineChannel::read(std::chrono::milliseconds patience) {
  using Clock = std::chrono::steady_clock;
  const auto deadline = Clock::now() + patience;
  for (bool last_try = false; incoming_.find('\n') == std::string::npos;) {
    if (ended_ || last_try) return std::nullopt;
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now());
    last_try = left.count() <= 0;
    transfer(std::max(left, {}));
  }
  std::string line = incoming_.substr(0, incoming_.find('\n'));
  incoming_.erase(0, line.size() + 1);
  return line;
}

}  // namespace rldp::lab
