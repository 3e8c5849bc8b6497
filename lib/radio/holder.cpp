#include "lib/radio/holder.hpp"

#include <algorithm>
#include <fstream>

namespace rldp::radio {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

Words read_split(const fs::path& file, char separator = '\n') {
  std::ifstream stream(file);
  Words words;
  for (std::string word; std::getline(stream, word, separator);) words.push_back(word);
  return words;
}

bool has_line(const fs::path& file, std::string_view line) {
  return std::ranges::count(read_split(file), line) > 0;
}

/// Processes and radios come and go under the walk, so an error only ends it.
std::vector<fs::path> entries_of(const fs::path& folder) {
  std::vector<fs::path> entries;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    entries.push_back(entry->path());
  }
  return entries;
}

/// The command lines of the processes in sight, less those known to be on another network stack.
std::vector<Words> command_lines(const fs::path& proc) {
  std::error_code unreadable;
  const auto ours = fs::read_symlink(proc / "self/ns/net", unreadable);
  std::vector<Words> lines;
  for (const auto& process : entries_of(proc)) {
    if (process.filename().native().find_first_not_of("0123456789") != std::string::npos) continue;
    const auto theirs = fs::read_symlink(process / "ns/net", unreadable);
    if (!unreadable && theirs != ours) continue;
    auto words = read_split(process / "cmdline", '\0');
    if (words.empty()) continue;
    words[0] = fs::path(words[0]).filename();
    lines.push_back(std::move(words));
  }
  return lines;
}

/// Finds "-i wlan0", "-iwlan0" and "-Bi wlan0".
bool names_interface(const Words& words, const std::string& interface) {
  return std::ranges::any_of(words, [&](const std::string& word) {
    return word == interface || (word.starts_with('-') && word.ends_with("i" + interface));
  });
}

}  // namespace

Holder find_holder(const std::string& interface, unsigned index, const fs::path& root) {
  // A live control socket shows even where other users' processes are hidden, as in the service.
  const auto sockets = read_split(root / "proc/self/net/unix");
  const auto has_socket = [&](const std::string& program) {
    const auto ending = "/" + program + "/" + interface;
    return std::ranges::any_of(sockets, [&](const auto& line) { return line.ends_with(ending); });
  };
  bool supplicant = has_socket("wpa_supplicant");
  bool network_manager = false;
  bool iwd = false;
  for (const auto& words : command_lines(root / "proc")) {
    supplicant |= words[0] == "wpa_supplicant" && names_interface(words, interface);
    network_manager |= words[0] == "NetworkManager";
    iwd |= words[0] == "iwd" && words.size() == 1;  // Its options may exempt this radio.
  }

  // NetworkManager leaves this file behind when it stops.
  if ((network_manager || supplicant) &&
      has_line(root / "run/NetworkManager/devices" / std::to_string(index), "managed=true")) {
    return Holder::network_manager;
  }
  if (supplicant) return Holder::wpa_supplicant;
  if (has_socket("hostapd")) return Holder::hostapd;
  return iwd ? Holder::iwd : Holder::none;
}

Rfkill read_rfkill(const std::string& interface, const fs::path& root) {
  for (const auto& entry : entries_of(root / "sys/class/net" / interface / "phy80211")) {
    if (!entry.filename().native().starts_with("rfkill")) continue;
    if (has_line(entry / "hard", "1")) return Rfkill::hard;
    if (has_line(entry / "soft", "1")) return Rfkill::soft;
  }
  return Rfkill::clear;
}

bool is_on_serial_bus(const std::string& interface, const fs::path& root) {
  std::error_code unreadable;
  const fs::path bus =
      fs::read_symlink(root / "sys/class/net" / interface / "device/subsystem", unreadable)
          .filename();
  return bus == "usb" || bus == "sdio" || bus == "spi";
}

}  // namespace rldp::radio
