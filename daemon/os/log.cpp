#include "daemon/os/log.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <utility>

#include "daemon/os/event_loop.hpp"
#include "lib/client/text.hpp"
#include "protocol/base/token_bucket.hpp"

namespace rldp::daemon {
namespace {

/// The variable is inherited, so only a match with standard error itself counts.
bool logs_to_journal() {
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat file {};
  return stream && ::fstat(STDERR_FILENO, &file) == 0 &&
         fmt::format("{}:{}", file.st_dev, file.st_ino) == stream;
}

std::string local_time() {
  timespec now{};
  ::clock_gettime(CLOCK_REALTIME, &now);
  std::tm parts{};
  ::localtime_r(&now.tv_sec, &parts);
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%F %T", &parts);
  return fmt::format("{}.{:03}", text.data(), now.tv_nsec / 1'000'000);
}

class Log {
 public:
  void set_level(LogLevel level) { level_ = level; }

  void write(LogLevel level, std::string_view text) {
    if (level > level_) return;
    if (level_ != LogLevel::debug && !allowance_.try_take(monotonic_now())) {
      ++left_out_;
      return;
    }
    if (left_out_ > 0) {
      emit(LogLevel::warning, fmt::format("{} lines were left out", std::exchange(left_out_, 0)));
    }
    emit(level, text);
  }

 private:
  void emit(LogLevel level, std::string_view text) const {
    constexpr std::array syslog_priorities{3, 4, 6, 7};
    const auto index = static_cast<std::size_t>(level);
    const std::string prefix =
        journal_ ? fmt::format("<{}>", syslog_priorities.at(index))
                 : fmt::format("{} {}: ", local_time(), log_level_names.at(index));
    std::fputs((prefix + printable(text) + '\n').c_str(), stderr);
  }

  bool journal_ = logs_to_journal();
  LogLevel level_ = LogLevel::info;
  TokenBucket allowance_{0.2, 60};
  std::uint64_t left_out_ = 0;
};

Log& the_log() {
  static Log instance;
  return instance;
}

}  // namespace

void set_log_level(LogLevel level) {
  the_log().set_level(level);
}

void log(LogLevel level, std::string_view text) {
  the_log().write(level, text);
}

}  // namespace rldp::daemon
