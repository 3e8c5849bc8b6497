#include "daemon/os/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <utility>

#include "daemon/os/event_loop.hpp"
#include "lib/base/token_bucket.hpp"
#include "lib/client/text.hpp"

namespace rldp::daemon {
namespace {

/// The variable is inherited, so only a match with standard error itself counts.
bool logs_to_journal() {
  const char* stream = std::getenv("JOURNAL_STREAM");
  struct stat file {};
  return stream && ::fstat(STDERR_FILENO, &file) == 0 &&
         fmt::format("{}:{}", file.st_dev, file.st_ino) == stream;
}

class Log {
 public:
  Log() { logger_.set_pattern(journal_ ? "%v" : "%Y-%m-%d %H:%M:%S.%e %v"); }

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
  void emit(LogLevel level, std::string_view text) {
    constexpr std::array syslog_priorities{3, 4, 6, 7};
    const auto index = static_cast<std::size_t>(level);
    if (journal_) {
      logger_.info("<{}>{}", syslog_priorities.at(index), printable(text));
    } else {
      logger_.info("{}: {}", log_level_names.at(index), printable(text));
    }
  }

  spdlog::logger logger_{"rldpd", std::make_shared<spdlog::sinks::stderr_sink_st>()};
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
