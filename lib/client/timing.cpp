#include "lib/client/timing.hpp"

#include <algorithm>
#include <charconv>
#include <ctime>

namespace rldp::client {
namespace {

/// The daemon's time is used only if it is known this well.
constexpr std::chrono::seconds max_doubt{1};

/// The whole part of a number in a line of valid JSON, whose strings cannot hold a key's quotes.
/// It spares a second parse of a line of megabytes.
std::optional<std::int64_t> number_after(std::string_view line, std::string_view key) {
  const std::size_t place = line.rfind(key);
  if (place == line.npos) return std::nullopt;
  line.remove_prefix(line.find_first_not_of(' ', place + key.size()));
  std::int64_t number = 0;
  const auto result = std::from_chars(line.data(), line.data() + line.size(), number);
  return result.ec == std::errc{} ? std::optional{number} : std::nullopt;
}

}  // namespace

BootTime boot_time() {
  timespec now{};
  ::clock_gettime(CLOCK_BOOTTIME, &now);
  return std::chrono::seconds(now.tv_sec) + BootTime(now.tv_nsec / 1000);
}

DaemonClock::DaemonClock(BootTime asked_at, BootTime told, BootTime answered_at)
    : least_(told - answered_at), most_(told - asked_at) {
  if (least_ <= BootTime{} && BootTime{} <= most_ && most_ <= max_doubt) least_ = most_ = {};
}

std::optional<DaemonClock> DaemonClock::in_status(std::string_view status, BootTime asked_at) {
  const auto told = number_after(status, R"("now_us":)");
  if (!told) return std::nullopt;
  return DaemonClock(asked_at, BootTime(*told), boot_time());
}

bool DaemonClock::in_doubt() const {
  return most_ - least_ > max_doubt;
}

void DaemonClock::has_passed(BootTime its, BootTime ours) {
  least_ = std::max(least_, its - ours);
}

Lifespan lifespan_in(std::string_view line, std::chrono::milliseconds written_age, BootTime read_at,
                     std::optional<DaemonClock>& clock) {
  Lifespan lifespan{.born = read_at - written_age};
  if (!clock) return lifespan;
  if (const auto born = number_after(line, R"("born_at_us":)")) {
    clock->has_passed(BootTime(*born) + written_age, read_at);
    lifespan.born = read_at - (clock->earliest_at(read_at) - BootTime(*born));
  }
  if (const auto lifetime = number_after(line, R"("lifetime_ms":)")) {
    lifespan.ends = lifespan.born + std::chrono::milliseconds(*lifetime);
  }
  return lifespan;
}

}  // namespace rldp::client
