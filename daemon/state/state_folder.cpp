#include "daemon/state/state_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>
#include <utility>

#include "lib/config/failure.hpp"

namespace rldp::daemon {
namespace {

constexpr const char* store_name = "store.sqlite";

[[noreturn]] void throw_disk_fault(int error) {
  const bool is_full = error == ENOSPC || error == EDQUOT;
  throw DiskFault(is_full ? DiskFault::Kind::full : DiskFault::Kind::unwritable, error_text(error));
}

}  // namespace

StateFolder::StateFolder(std::string path) : path_(std::move(path)) {
  std::error_code error;
  if (std::filesystem::create_directories(path_, error)) {
    // The messages in it are not encrypted.
    std::filesystem::permissions(path_, std::filesystem::perms::owner_all, error);
  }
  lock_ = Descriptor(::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!lock_) throw_disk_fault(error ? error.value() : errno);
  if (::flock(lock_.get(), LOCK_EX | LOCK_NB) == 0) return;
  if (errno != EWOULDBLOCK) throw_disk_fault(errno);
  throw Failure(fmt::format(
      "another rldpd is using the state folder {}; stop it, or give this one its own with --state",
      path_));
}

std::string StateFolder::store_path() const {
  return std::filesystem::absolute(path_) / store_name;
}

std::string StateFolder::set_store_aside() const {
  std::string aside;
  for (int number = 1;; ++number) {
    aside = fmt::format("{}/damaged-{}", path_, number);
    if (::mkdir(aside.c_str(), S_IRWXU) == 0) break;
    if (errno != EEXIST) throw_disk_fault(errno);
  }
  // The log goes first, so that a new store never finds the old one's beside it.
  for (const char* suffix : {"-wal", "-journal", ""}) {
    const std::string target = fmt::format("{}/{}{}", aside, store_name, suffix);
    if (std::rename((store_path() + suffix).c_str(), target.c_str()) != 0 && errno != ENOENT) {
      throw_disk_fault(errno);
    }
  }
  return aside;
}

std::string describe(const DiskFault& fault, const std::string& folder) {
  if (fault.kind() == DiskFault::Kind::full) {
    return fmt::format(
        "the disk of the state folder {} is full, so durable messages are not kept; free some "
        "space",
        folder);
  }
  if (fault.kind() == DiskFault::Kind::damaged) {
    return fmt::format("the store in {} is damaged ({}); check the disk", folder, fault.what());
  }
  return fmt::format(
      "the state folder {} cannot be written ({}), so durable messages are not kept; make it "
      "writable, or choose another with --state",
      folder, fault.what());
}

}  // namespace rldp::daemon
