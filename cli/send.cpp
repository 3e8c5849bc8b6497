#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <array>
#include <optional>
#include <system_error>

#include "cli/commands.hpp"
#include "cli/confirmation.hpp"
#include "cli/exit_status.hpp"
#include "cli/query.hpp"
#include "cli/terminal.hpp"
#include "lib/client/descriptor.hpp"
#include "protocol/base/limits.hpp"

namespace rldp::cli {
namespace {

/// A smaller message is on the air before a bar could be read.
constexpr std::size_t least_bytes_for_progress = 32 << 10;
/// A smaller one goes in one packet, whatever its topic, and so cannot expire halfway.
constexpr std::size_t least_bytes_to_be_cut = 1000;

/// Appends what comes next. Returns false at the end.
bool read_more(int input, const std::string& name, std::string& bytes) {
  std::array<char, 65536> chunk;
  const ssize_t count = ::read(input, chunk.data(), chunk.size());
  if (count < 0) throw std::system_error(errno, std::generic_category(), "cannot read " + name);
  bytes.append(chunk.data(), static_cast<std::size_t>(count));
  return count > 0;
}

[[noreturn]] void refuse_size(const std::string& what) {
  throw std::runtime_error(
      what +
      " is too large: a message holds at most 8 MiB; send it with 'rldpctl put', or in parts");
}

std::string read_file(const std::string& path) {
  const Descriptor file(path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY));
  if (!file) throw std::system_error(errno, std::generic_category(), "cannot read " + path);
  std::string bytes;
  while (read_more(file.get(), path, bytes)) {
    if (bytes.size() > max_message_bytes) refuse_size(path == "-" ? "the input" : path);
  }
  return bytes;
}

/// Sends messages on one topic, and tells a terminal how it goes.
class Sender {
 public:
  Sender(const Globals& globals, const SendCommand& command)
      : daemon_(globals.socket), command_(command), json_(globals.json) {
    if (on_terminal_ && query(daemon_, {{"op", "status"}}).at("neighbors") == 0) {
      complain("this node has no neighbour now; 'rldpctl doctor' looks for the cause");
    }
    distribution_.receipts = command.confirm_s.has_value();
    if (command.confirm_s)
      confirmation_.emplace(globals, daemon_, distribution_, *command.confirm_s);
  }

  void await_input() {
    if (confirmation_) confirmation_->await_input(STDIN_FILENO);
  }

  /// Returns the exit status.
  int finish() { return confirmation_ ? confirmation_->await_receipts() : exit_ok; }

  void send(std::string_view data) {
    const bool shows_bar = on_terminal_ && data.size() >= least_bytes_for_progress;
    const bool progress =
        shows_bar || (command_.handling.lifetime && data.size() >= least_bytes_to_be_cut);
    const std::uint64_t seq = daemon_.send_as(command_.topic, data, distribution_,
                                              command_.handling, {.progress = progress});
    if (progress) follow_progress(data.size(), shows_bar);
    if (json_) print(json_line({{"ok", true}, {"seq", seq}}));
    if (confirmation_) confirmation_->add_message();
  }

 private:
  client::Progress next_progress() {
    for (;;) {
      const auto event = daemon_.receive_any(std::chrono::milliseconds::max());
      if (!event) continue;
      if (const auto* progress = std::get_if<client::Progress>(&*event)) return *progress;
      if (confirmation_) confirmation_->handle(*event);
    }
  }

  void follow_progress(std::size_t total, bool shows_bar) {
    ProgressBar bar;
    client::Progress progress;
    do {
      progress = next_progress();
      if (shows_bar) bar.show(progress.sent, total);
    } while (progress.sent < progress.total);
    if (progress.sent == total) return;
    throw client::Error("expired",
                        fmt::format("its lifetime ended when {} of its {} bytes had gone out; give "
                                    "it a longer lifetime or a higher priority",
                                    progress.sent, total));
  }

  client::Connection daemon_;
  const SendCommand& command_;
  client::Distribution distribution_ = command_.distribution;
  std::optional<Confirmation> confirmation_;
  bool json_;
  bool on_terminal_ = ::isatty(STDERR_FILENO) == 1;
};

/// Goes on after a line that expired, since the next one is fresh. Returns how many did.
std::uint64_t send_lines(Sender& sender, bool json) {
  std::uint64_t expired = 0;
  const auto send_line = [&](std::string_view line) {
    try {
      sender.send(line);
    } catch (const client::Error& error) {
      if (error.code() != "expired") throw;
      if (json) print(json_line({{"ok", false}, {"error", "expired"}, {"message", error.what()}}));
      if (++expired == 1) complain(std::string("a line was not sent: ") + error.what());
    }
  };
  std::string bytes;
  std::size_t searched = 0;
  for (sender.await_input(); read_more(STDIN_FILENO, "the input", bytes); sender.await_input()) {
    std::size_t start = 0;
    for (std::size_t end = 0; (end = bytes.find('\n', searched)) != std::string::npos;) {
      send_line(std::string_view(bytes).substr(start, end - start));
      searched = start = end + 1;
    }
    searched = bytes.erase(0, start).size();
    if (bytes.size() > max_message_bytes) refuse_size("a line");
  }
  if (!bytes.empty()) send_line(bytes);
  return expired;
}

}  // namespace

int send(const Globals& globals, const SendCommand& command) {
  Sender sender(globals, command);
  if (command.file) {
    sender.send(read_file(*command.file));
  } else if (!command.words.empty()) {
    sender.send(fmt::to_string(fmt::join(command.words, " ")));
  } else if (const std::uint64_t expired = send_lines(sender, globals.json); expired > 0) {
    complain(fmt::format("lines that expired: {}", expired));
    sender.finish();
    return exit_failure;
  }
  return sender.finish();
}

}  // namespace rldp::cli
