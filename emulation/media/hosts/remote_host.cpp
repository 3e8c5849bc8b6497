#include "emulation/media/hosts/remote_host.hpp"

#include <sys/socket.h>

#include <thread>

#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

/// The quickest of these round trips gives the offset.
constexpr int clock_probes = 20;
constexpr auto probe_patience = std::chrono::seconds(10);
constexpr std::size_t max_host_reports = 10'000'000;

std::array<Descriptor, 2> socket_pair() {
  std::array<int, 2> ends{};
  checked(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()), "make a socket pair");
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

/// The user's own options come first, as ssh takes the first value that it gets for each.
Command ssh_command(const Host& host, const std::string& ssh) {
  Command command;
  for (const std::string_view word : split(ssh, " ")) command.emplace_back(word);
  if (command.empty()) command.emplace_back("ssh");
  command.insert(command.end(), {"-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=15", "--",
                                 host.destination, shell_word(host.lab) + " agent"});
  return command;
}

std::pair<std::string, std::string> first_word_and_rest(const std::string& line) {
  const std::size_t space = line.find(' ');
  return {line.substr(0, space), space == line.npos ? "" : line.substr(space + 1)};
}

std::optional<Duration> parse_microseconds(std::string_view text) {
  const auto value = parse_number(text);
  if (!value || std::abs(*value) > 1e17) return std::nullopt;
  return Duration(static_cast<Duration::rep>(*value));
}

Duration since_boot(WallClock::time_point time) {
  return std::chrono::duration_cast<Duration>(time.time_since_epoch());
}

}  // namespace

RemoteHost::RemoteHost(const Host& host, const std::string& ssh, const std::string& orders)
    : name_(host.destination),
      ends_(socket_pair()),
      channel_(ends_[0].get(), ends_[0].get()),
      ssh_(ssh_command(host, ssh), {ends_[1].get(), ends_[1].get(), errors_.get()}) {
  ends_[1] = Descriptor();
  channel_.write(orders);
}

RemoteHost::~RemoteHost() {
  shutdown(ends_[0].get(), SHUT_WR);
  const auto deadline = WallClock::now() + std::chrono::seconds(failure_.empty() ? 5 : 0);
  while (!ssh_.ended() && WallClock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

void RemoteHost::give_up(const std::string& cause) {
  const std::string said = errors_.tail();
  if (failure_.empty()) failure_ = said.empty() ? cause : cause + " (" + said + ")";
}

void RemoteHost::await_ready(WallClock::time_point deadline) {
  // A login script may write lines of its own first.
  while (const auto line = channel_.read(
             std::chrono::ceil<std::chrono::milliseconds>(deadline - WallClock::now()))) {
    const auto [word, rest] = first_word_and_rest(*line);
    if (word == "error") throw std::runtime_error(name_ + ": " + rest);
    if (word == "name") daemon_name_ = rest;
    if (word != "ready") continue;
    addresses_ = rest;
    return;
  }
  give_up("ssh did not start `rldp-lab agent` there");
}

void RemoteHost::read_clock() {
  if (!failure_.empty()) return;
  ClockReading best;
  for (int probe = 0; probe < clock_probes; ++probe) {
    const auto asked = WallClock::now();
    channel_.write("clock");
    const auto [word, rest] = first_word_and_rest(channel_.read(probe_patience).value_or(""));
    const auto half = (WallClock::now() - asked) / 2;
    const auto clock = parse_microseconds(rest);
    if (word != "clock" || !clock) {
      if (!done_) give_up("it stopped answering");
      return;
    }
    const auto error = std::chrono::ceil<Duration>(half);
    if (error < best.error) best = {asked + half, *clock - since_boot(asked + half), error};
  }
  clock_.push_back(best);
}

void RemoteHost::tell_name(const std::string& name) {
  if (failure_.empty()) channel_.write("name " + name);
}

void RemoteHost::go(WallClock::time_point origin, const std::string& all_addresses) {
  origin_ = origin;
  if (!failure_.empty()) return;
  const Duration there = since_boot(origin) + clock_.front().offset;
  channel_.write("go " + std::to_string(there.count()) + all_addresses);
}

bool RemoteHost::collect() {
  while (!done_ && failure_.empty()) {
    const auto line = channel_.read();
    if (!line && !channel_.closed()) return true;
    const auto [time, rest] = first_word_and_rest(line.value_or(""));
    const auto at = parse_microseconds(time);
    if (!at || reports_.size() == max_host_reports) {
      give_up(time == "error" ? rest : line ? "it made no sense" : "the connection ended");
      break;
    }
    const auto [what, detail] = first_word_and_rest(rest);
    reports_.push_back({Time{*at}, what, detail});
    done_ = what == "done";
  }
  return false;
}

Duration RemoteHost::clock_error() const {
  Duration worst{};
  for (const ClockReading& reading : clock_) worst = std::max(worst, reading.error);
  return worst;
}

std::vector<HostReport> RemoteHost::reports() const {
  std::vector<HostReport> corrected = reports_;
  if (clock_.size() < 2) return corrected;
  const ClockReading& first = clock_.front();
  const ClockReading& last = clock_.back();
  const double drift = to_seconds(last.offset - first.offset) /
                       to_seconds(since_boot(last.at) - since_boot(first.at));
  const Duration lead = since_boot(origin_) - since_boot(first.at);
  for (HostReport& report : corrected) {
    report.at -= from_seconds(drift * to_seconds(lead + report.at.time_since_epoch()));
  }
  return corrected;
}

}  // namespace rldp::lab
