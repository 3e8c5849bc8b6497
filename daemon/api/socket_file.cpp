#include "daemon/api/socket_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <filesystem>
#include <thread>
#include <utility>

#include "lib/client/unix_socket.hpp"
#include "lib/config/failure.hpp"

namespace rldp::daemon {
namespace {

[[noreturn]] void fail_socket(const std::string& path, int error) {
  throw Failure(fmt::format("cannot listen on {}: {}; give --socket a path that rldpd may write to",
                            path, error_text(error)));
}

/// Keeps two daemons that start together from each taking the other's socket for a dead one. Anyone
/// can lock a folder, so it is not waited for long.
Descriptor lock_folder(const std::filesystem::path& folder) {
  Descriptor lock(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  for (int tries = 0; lock && tries < 500; ++tries) {
    if (::flock(lock.get(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) break;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return lock;
}

void remove_if_stale(const std::string& path) {
  struct stat file {};
  if (::lstat(path.c_str(), &file) != 0) return;
  if (!S_ISSOCK(file.st_mode)) {
    throw Failure(path + " exists and is not a socket; move it, or give --socket another path");
  }
  const int error = at_socket_path(::connect, open_unix_socket(), path);
  if (error == 0 || error == EAGAIN) {
    throw Failure("another rldpd is already running on " + path +
                  "; stop it, or give this one its own --socket");
  }
  if (error != ECONNREFUSED) fail_socket(path, error);
  if (::unlink(path.c_str()) != 0) fail_socket(path, errno);
}

ino_t inode_at(const std::string& path) {
  struct stat file {};
  return ::lstat(path.c_str(), &file) == 0 ? file.st_ino : 0;
}

}  // namespace

SocketFile::SocketFile(std::string path) : path_(std::move(path)), listener_(open_unix_socket()) {
  const auto folder = std::filesystem::absolute(path_).parent_path();
  std::error_code folder_error;
  std::filesystem::create_directories(folder, folder_error);
  if (folder_error) fail_socket(path_, folder_error.value());
  const Descriptor lock = lock_folder(folder);
  remove_if_stale(path_);
  // Whoever can connect can speak for this node: only its user and its group, from the start.
  const mode_t mask = ::umask(0117);
  const int error = at_socket_path(::bind, listener_, path_);
  ::umask(mask);
  if (error != 0) fail_socket(path_, error);
  if (::listen(listener_.get(), SOMAXCONN) != 0) fail_socket(path_, errno);
  inode_ = inode_at(path_);
}

void SocketFile::remove() {
  if (inode_ != 0 && inode_at(path_) == std::exchange(inode_, 0)) ::unlink(path_.c_str());
}

}  // namespace rldp::daemon
