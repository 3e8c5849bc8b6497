#include "lib/config/key_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "lib/config/failure.hpp"
#include "lib/config/small_file.hpp"
#include "protocol/base/limits.hpp"

namespace rldp {
namespace {

constexpr const char* usual_key_path = "/etc/rldp/key";

/// systemd gives a credential to root's group, and an administrator may give a key to the daemon's.
bool others_can_read(const struct stat& file) {
  const bool trusted_group = file.st_gid == 0 || file.st_gid == ::getegid();
  return S_ISREG(file.st_mode) && (file.st_mode & (trusted_group ? S_IROTH : S_IROTH | S_IRGRP));
}

/// Removes the first line from the text, and gives it without its comment and blanks.
std::string_view take_key_line(std::string_view& text) {
  constexpr std::string_view blanks = " \t\r";
  std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  line = line.substr(0, line.find('#'));
  line.remove_prefix(std::min(line.size(), line.find_first_not_of(blanks)));
  return line.substr(0, line.find_last_not_of(blanks) + 1);
}

/// `origin` is where the user keeps what is read from `path`.
void read_key_file(const std::string& path, const std::string& origin, KeyRing& ring) {
  const std::string cure = fmt::format(
      "copy the network's key there, or make one with '(umask 077; rldpctl keygen > {})'", origin);
  // A key given in place of its file's name must not reach the log. A folder may precede it.
  constexpr std::size_t key_characters = 44;
  const auto tail =
      std::string_view(path).substr(std::max(path.size(), key_characters) - key_characters);
  if (Key::from_base64(tail) && ::access(path.c_str(), F_OK) != 0) {
    throw BadSetting("key-file is set to a key; put the key in a file, and name that");
  }
  const SmallFile file(path, "key file", cure);
  const std::size_t before = ring.keys.size();
  std::string_view text = file.text();
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = take_key_line(text);
    if (line.empty()) continue;
    const auto key = Key::from_base64(line);
    if (!key) {
      throw BadSetting(fmt::format("{}:{}: not a key, which is 44 characters of base64; {}", origin,
                                   number, cure));
    }
    if (ring.keys.size() == max_keys) {
      throw BadSetting(
          fmt::format("{}:{}: more than {} keys; remove the oldest", origin, number, max_keys));
    }
    ring.keys.push_back(*key);
  }
  if (ring.keys.size() == before)
    throw BadSetting(fmt::format("{} holds no key; {}", origin, cure));
  if (others_can_read(file.status())) {
    ring.warnings.push_back(
        fmt::format("other users can read the key file {0}; run: chmod 600 {0}", path));
  }
}

/// systemd hands the service a copy of the key as a credential. As that never changes, a reload
/// puts a fresh copy in the runtime folder. From systemd 256, a reload's commands see only that.
std::string find_usual_key() {
  for (const char* variable : {"RUNTIME_DIRECTORY", "CREDENTIALS_DIRECTORY"}) {
    if (const char* folder = std::getenv(variable)) {
      std::string path = fmt::format("{}/key", folder);
      if (::access(path.c_str(), F_OK) == 0) return path;
    }
  }
  if (::access(usual_key_path, F_OK) == 0 || errno == EACCES) return usual_key_path;
  throw BadSetting(fmt::format(
      "there is no key; make one with '(umask 077; rldpctl keygen > FILE)', copy it to every node, "
      "and give --key-file FILE or keep it as {}; or let anyone in with --open",
      usual_key_path));
}

}  // namespace

KeyRing read_keys(const Settings& settings) {
  KeyRing ring;
  try {
    for (const std::string& path : settings.key_files) read_key_file(path, path, ring);
  } catch (const BadSetting& fault) {
    throw BadSetting(settings.key_files_origin + fault.what());
  }
  if (ring.keys.empty() && !settings.open) read_key_file(find_usual_key(), usual_key_path, ring);
  return ring;
}

}  // namespace rldp
