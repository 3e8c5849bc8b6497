#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>
#include <stdexcept>

#include "cli/commands.hpp"
#include "cli/countdown.hpp"
#include "cli/download_folder.hpp"
#include "cli/exit_status.hpp"
#include "cli/query.hpp"
#include "cli/terminal.hpp"
#include "lib/client/lines.hpp"
#include "lib/client/text.hpp"

namespace rldp::cli {
namespace {

/// Past this, a file that is announced again is compared with the folder's, and counted again.
constexpr std::size_t max_remembered_files = 65536;

/// Writes each file once the daemon holds it whole, and shows how the others grow.
class Downloader {
 public:
  Downloader(const Globals& globals, const GetCommand& command)
      : daemon_(globals.socket), folder_(command.folder), json_(globals.json) {}

  std::uint64_t written() const { return written_; }

  /// Returns the exit status.
  int finish(std::optional<std::uint64_t> wanted) {
    bar_.end_line();
    if (!wanted || written_ == *wanted) return has_failed_ ? exit_failure : exit_ok;
    complain(fmt::format("time is up, with {} of {} files", written_, *wanted));
    return exit_timeout;
  }

  void handle(const Json& event) {
    const OfferedFile file{text_at(event, "hash"), text_at(event, "name"), event.at("size"),
                           event.at("piece_bytes")};
    const std::uint64_t held = event.at("held");
    if (held < file.size) return bar_.show(held, file.size, file.name);
    if (done_.size() == max_remembered_files) done_.clear();
    if (done_.contains(file.hash + file.name)) return;
    try {
      const auto placement =
          folder_.write(file, [&](std::uint64_t index) { return read_piece(file, index); });
      bar_.end_line();
      show(event, placement);
      done_.insert(file.hash + file.name);
      ++written_;
    } catch (const FileFailure& failure) {
      bar_.end_line();
      complain(fmt::format("{} was not written: {}", file.name, failure.what()));
      has_failed_ = true;
    }
  }

 private:
  std::string read_piece(const OfferedFile& file, std::uint64_t index) try {
    std::string piece = client::parse_piece(
        daemon_.request(Json{{"op", "get_piece"}, {"hash", file.hash}, {"index", index}}.dump()));
    bar_.show(std::min(file.size, (index + 1) * file.piece_bytes), file.size, file.name);
    return piece;
  } catch (const client::Disconnected&) {
    throw;
  } catch (const client::Error& error) {
    if (error.code() == "timeout") throw;
    throw FileFailure(error.what());  // It may have expired meanwhile.
  }

  void show(Json event, const DownloadFolder::Placement& placement) const {
    if (!json_) {
      const std::string whence =
          placement.is_new ? "from " + text_at(event, "source") : "already here";
      return print(printable(fmt::format("{} ({}, {})", placement.path,
                                         size_in_words(event.at("size")), whence)) +
                   '\n');
    }
    event["path"] = placement.path;
    event["new"] = placement.is_new;
    print(event.dump(-1, ' ', true, Json::error_handler_t::replace) + '\n');
  }

  client::Connection daemon_;
  DownloadFolder folder_;
  bool json_;
  ProgressBar bar_;
  std::set<std::string> done_;
  std::uint64_t written_ = 0;
  bool has_failed_ = false;
};

}  // namespace

int get(const Globals& globals, const GetCommand& command) {
  const Countdown time(command.timeout_s);
  Json request{{"op", "files"}};
  if (command.topic) {
    if (!is_utf8(*command.topic)) throw std::runtime_error("a topic must be UTF-8 text");
    request["topic"] = *command.topic;
  }
  client::Connection listing(globals.socket);
  listing.require("files", time.left());
  listing.request(request.dump(), time.left());

  Downloader downloader(globals, command);
  while (downloader.written() != command.count && !time.is_over()) {
    const auto event = listing.receive_any(time.left());
    const auto* other = event ? std::get_if<client::OtherEvent>(&*event) : nullptr;
    if (other && other->kind == "file") downloader.handle(Json::parse(other->json));
  }
  return downloader.finish(command.count);
}

}  // namespace rldp::cli
