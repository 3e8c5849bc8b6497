#include "cli/download_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "cli/file_hash.hpp"

namespace rldp::cli {
namespace {

/// Leaves room in a file system's 255 bytes for what tells namesakes apart.
constexpr std::size_t max_name_bytes = 230;
constexpr int max_namesakes = 100;
constexpr std::size_t hash_digits = 64;

/// The length of the control character or direction override that the text begins with, or 0.
std::size_t control_bytes(std::string_view text) {
  const auto begins_in = [&](std::string_view first, std::string_view last) {
    const std::string_view start = text.substr(0, first.size());
    return first <= start && start <= last;
  };
  if (static_cast<unsigned char>(text[0]) < 0x20 || text[0] == 0x7f) return 1;
  if (begins_in("\xc2\x80", "\xc2\x9f")) return 2;
  if (text.size() < 3 || text[0] != '\xe2') return 0;
  text.remove_prefix(1);
  return begins_in("\x80\xaa", "\x80\xae") || begins_in("\x81\xa6", "\x81\xa9") ? 3 : 0;
}

/// "map.png", then "map-1f0c55aa.png", then "map-1f0c55aa-2.png".
std::string name_for_attempt(const OfferedFile& file, int attempt) {
  std::string name = safe_file_name(file.name);
  if (attempt == 0) return name;
  const std::string count = attempt == 1 ? "" : fmt::format("-{}", attempt);
  return name.insert(std::min(name.find('.'), name.size()),
                     fmt::format("-{:.8}{}", file.hash, count));
}

std::uint64_t size_of(const Descriptor& file) {
  struct stat status {};
  return ::fstat(file.get(), &status) == 0 ? static_cast<std::uint64_t>(status.st_size) : 0;
}

}  // namespace

std::string safe_file_name(std::string_view name) {
  name.remove_prefix(name.rfind('/') + 1);
  std::string safe = name.empty() || name[0] == '.' || name[0] == '-' ? "_" : "";
  while (!name.empty()) {
    const std::size_t control = control_bytes(name);
    safe += control > 0 ? '_' : name[0];
    name.remove_prefix(std::max<std::size_t>(control, 1));
  }
  std::size_t end = std::min(safe.size(), max_name_bytes);
  while (end < safe.size() && end > 1 && (safe[end] & 0xc0) == 0x80) --end;
  return safe.substr(0, end);
}

DownloadFolder::DownloadFolder(const std::string& path) : path_(path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) throw std::system_error(error, "cannot make the folder " + path);
  folder_ = Descriptor(::open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!folder_ || ::access(path.c_str(), W_OK) != 0) throw_errno("cannot write into " + path);
}

DownloadFolder::Placement DownloadFolder::write(const OfferedFile& file,
                                                const ReadPiece& read_piece) const {
  if (file.piece_bytes == 0 || file.hash.size() != hash_digits ||
      file.hash.find_first_not_of("0123456789abcdef") != std::string::npos) {
    throw FileFailure("rldpd describes it wrongly");
  }
  const std::string part_name = ".rldp-" + file.hash + ".part";
  const Descriptor part = lock_part(part_name);
  const auto remove_part = [&] { ::unlinkat(folder_.get(), part_name.c_str(), 0); };
  try {
    Choice choice = choose_name(file);
    if (!choice.is_there) fill(part, file, read_piece);
    while (!choice.is_there && !publish(part_name, choice.name)) choice = choose_name(file);
    if (choice.is_there) remove_part();
    ::fsync(folder_.get());
    return {path_of(choice.name), !choice.is_there};
  } catch (const FileFailure&) {
    remove_part();
    throw;
  }
}

DownloadFolder::Choice DownloadFolder::choose_name(const OfferedFile& file) const {
  std::string first_free;
  for (int attempt = 0; attempt < max_namesakes; ++attempt) {
    const std::string name = name_for_attempt(file, attempt);
    if (holds(name, file)) return {name, true};
    struct stat status {};
    if (::fstatat(folder_.get(), name.c_str(), &status, AT_SYMLINK_NOFOLLOW) == 0) continue;
    // The plain name may have been taken when this file was first written.
    if (attempt > 0) return {first_free.empty() ? name : first_free};
    first_free = name;
  }
  if (!first_free.empty()) return {first_free};
  throw FileFailure("too many files have its name; move some out of " + path_);
}

bool DownloadFolder::holds(const std::string& name, const OfferedFile& file) const {
  struct stat status {};
  if (::fstatat(folder_.get(), name.c_str(), &status, AT_SYMLINK_NOFOLLOW) != 0 ||
      !S_ISREG(status.st_mode) || static_cast<std::uint64_t>(status.st_size) != file.size) {
    return false;
  }
  const Descriptor there(::openat(folder_.get(), name.c_str(), O_RDONLY | O_NOFOLLOW | O_CLOEXEC));
  return there && hash_of(there, path_of(name)) == file.hash;
}

Descriptor DownloadFolder::lock_part(const std::string& name) const {
  for (;;) {
    Descriptor part(::openat(folder_.get(), name.c_str(),
                             O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0666));
    if (!part || ::flock(part.get(), LOCK_EX) != 0) throw_errno("cannot write " + path_of(name));
    // Whoever had the lock before may have given this file its real name, which must not be
    // written.
    struct stat held {};
    struct stat named {};
    if (::fstat(part.get(), &held) != 0) throw_errno("cannot write " + path_of(name));
    if (::fstatat(folder_.get(), name.c_str(), &named, 0) != 0 || named.st_ino != held.st_ino)
      continue;
    if (held.st_nlink == 1) return part;
    if (::unlinkat(folder_.get(), name.c_str(), 0) != 0)
      throw_errno("cannot write " + path_of(name));
  }
}

void DownloadFolder::fill(const Descriptor& part, const OfferedFile& file,
                          const ReadPiece& read_piece) const {
  const std::string failure = "cannot write into " + path_;
  // What was left may be damaged, so a second try begins at the start.
  for (std::uint64_t kept = std::min(size_of(part), file.size) / file.piece_bytes;; kept = 0) {
    if (::ftruncate(part.get(), static_cast<off_t>(kept * file.piece_bytes)) != 0)
      throw_errno(failure);
    for (std::uint64_t index = kept; index * file.piece_bytes < file.size; ++index) {
      const std::string piece = read_piece(index);
      for (std::string_view rest = piece; !rest.empty();) {
        const ssize_t count = ::write(part.get(), rest.data(), rest.size());
        if (count < 0) throw_errno(failure);
        rest.remove_prefix(static_cast<std::size_t>(count));
      }
    }
    if (::fsync(part.get()) != 0) throw_errno(failure);
    if (hash_of(part, path_) == file.hash) return;
    if (kept == 0) throw FileFailure("its bytes do not match its hash; put it again at its source");
  }
}

bool DownloadFolder::publish(const std::string& part_name, const std::string& name) const {
  const int folder = folder_.get();
  if (::linkat(folder, part_name.c_str(), folder, name.c_str(), 0) == 0) {
    ::unlinkat(folder, part_name.c_str(), 0);
    return true;
  }
  // FAT has no links, so there the name is claimed first.
  const Descriptor claim(
      ::openat(folder, name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (claim && ::renameat(folder, part_name.c_str(), folder, name.c_str()) == 0) return true;
  if (errno == EEXIST) return false;
  throw FileFailure("cannot name it " + path_of(name) + ": " +
                    std::generic_category().message(errno));
}

std::string DownloadFolder::path_of(const std::string& name) const {
  return (std::filesystem::path(path_) / name).string();
}

}  // namespace rldp::cli
