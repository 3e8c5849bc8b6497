#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "cli/commands.hpp"
#include "cli/confirmation.hpp"
#include "cli/exit_status.hpp"
#include "cli/file_hash.hpp"
#include "cli/query.hpp"
#include "cli/terminal.hpp"
#include "lib/client/text.hpp"
#include "protocol/base/message_options.hpp"

namespace rldp::cli {
namespace {

/// A file on its way to the daemon. It is read twice, since its hash names it from the start.
class Upload {
 public:
  /// Without O_NONBLOCK, a pipe would wait for a writer before it could be refused.
  explicit Upload(const std::string& path)
      : path_(path), file_(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)) {
    if (!file_ || ::fstat(file_.get(), &opened_) != 0) throw_errno("cannot read " + path);
    if (!S_ISREG(opened_.st_mode)) {
      throw std::runtime_error(path + " is not a regular file; write or pack it into one first");
    }
  }

  std::uint64_t size() const { return static_cast<std::uint64_t>(opened_.st_size); }

  std::string hash() const {
    ProgressBar bar;
    std::string hash = hash_of(file_, path_, [&](std::uint64_t read) {
      bar.show(std::min(read, size()), size(), "hashing");
    });
    require_unchanged();
    return hash;
  }

  /// Gives the daemon the pieces that its reply to `put` says are missing.
  void store(client::Connection& daemon, const std::string& hash, const Json& reply) const {
    const auto piece_bytes = reply.at("piece_bytes").get<std::size_t>();
    const auto missing =
        reply.at("missing").get<std::vector<std::pair<std::uint64_t, std::uint64_t>>>();
    ProgressBar bar;
    for (const auto& [first, last] : missing) {
      for (std::uint64_t index = first; index <= last; ++index) {
        const std::string piece = read_at(file_, path_, index * piece_bytes, piece_bytes);
        require_unchanged();
        std::string request =
            fmt::format(R"({{"op":"put_piece","hash":"{}","index":{},"data":")", hash, index);
        append_base64(request, piece);
        daemon.request(request += "\"}");
        bar.show(index * piece_bytes + piece.size(), size(), "storing");
      }
    }
  }

 private:
  void require_unchanged() const {
    struct stat now {};
    if (::fstat(file_.get(), &now) == 0 && now.st_size == opened_.st_size &&
        now.st_mtim.tv_sec == opened_.st_mtim.tv_sec &&
        now.st_mtim.tv_nsec == opened_.st_mtim.tv_nsec) {
      return;
    }
    throw std::runtime_error(path_ +
                             " changed while it was read; put it again once it is complete");
  }

  std::string path_;
  Descriptor file_;
  struct stat opened_ {};
};

std::string put_request(const PutCommand& command, const std::string& hash, std::uint64_t size) {
  Json request{{"op", "put"},
               {"hash", hash},
               {"size", size},
               {"name", std::filesystem::path(command.file).filename().string()},
               {"topic", command.topic}};
  if (!command.to.empty()) request["to"] = command.to;
  if (command.lifetime) request["lifetime_ms"] = command.lifetime->count();
  if (command.priority)
    request["priority"] = priority_names.at(static_cast<std::size_t>(*command.priority));
  if (command.confirm_s) request["receipts"] = true;
  // A file's name need not be UTF-8.
  return request.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

int put(const Globals& globals, const PutCommand& command) {
  if (!is_utf8(command.topic)) throw std::runtime_error("a topic must be UTF-8 text");
  const Upload upload(command.file);
  client::Connection daemon(globals.socket);
  daemon.require("files");
  const std::string hash = upload.hash();
  std::optional<Confirmation> confirmation;
  if (command.confirm_s) {
    confirmation.emplace(globals, daemon, client::Distribution{.to = command.to, .durable = true},
                         *command.confirm_s);
  }
  const Json reply = Json::parse(daemon.request(put_request(command, hash, upload.size())));
  upload.store(daemon, hash, reply);
  if (globals.json) {
    print(json_line(
        {{"ok", true}, {"seq", reply.at("seq")}, {"hash", hash}, {"size", upload.size()}}));
  }
  if (!confirmation) return exit_ok;
  confirmation->add_message();
  return confirmation->await_receipts();
}

}  // namespace rldp::cli
