#include "lib/radio/holder.hpp"

#include <gmock/gmock.h>

#include <cstdlib>
#include <fstream>

namespace rldp::radio {
namespace {

/// A made-up /proc, /sys and /run, in which wlan0 has index 3.
class SystemFolders : public testing::Test {
 protected:
  SystemFolders() {
    std::string name = testing::TempDir() + "rldp-radio-XXXXXX";
    root_ = mkdtemp(name.data());
  }
  ~SystemFolders() override { std::filesystem::remove_all(root_); }

  void write(const std::string& file, const std::string& text) const {
    std::filesystem::create_directories((root_ / file).parent_path());
    std::ofstream(root_ / file) << text;
  }

  void run(std::string command) const {
    std::ranges::replace(command, ' ', '\0');
    write("proc/77/cmdline", command + '\0');
  }

  void bind(const std::string& path) const {
    write("proc/self/net/unix", "0000: 00000002 00000000 00000000 0002 01 1234 " + path + "\n");
  }

  Holder holder() const { return find_holder("wlan0", 3, root_); }

  std::filesystem::path root_;
};

TEST_F(SystemFolders, ASupplicantHoldsOnlyTheInterfaceThatItNames) {
  for (const char* options : {"-i wlan0", "-B -iwlan0", "-Bi wlan0", "-i wlan1 -N -i wlan0"}) {
    run(std::string("/sbin/wpa_supplicant ") + options);
    EXPECT_EQ(holder(), Holder::wpa_supplicant) << options;
  }
  for (const char* options : {"-i wlan1", "-iwlan01", "-u -s -O /run/wpa_supplicant"}) {
    run(std::string("/sbin/wpa_supplicant ") + options);
    EXPECT_EQ(holder(), Holder::none) << options;
  }
}

TEST_F(SystemFolders, AControlSocketShowsAHiddenProcess) {
  bind("/run/wpa_supplicant/wlan0");
  EXPECT_EQ(holder(), Holder::wpa_supplicant);
  bind("/var/run/hostapd/wlan0");
  EXPECT_EQ(holder(), Holder::hostapd);
  bind("/run/wpa_supplicant/p2p-dev-wlan0");
  EXPECT_EQ(holder(), Holder::none);
}

TEST_F(SystemFolders, NetworkManagerHoldsWhatItManagesWhileItRuns) {
  write("run/NetworkManager/devices/3", "[device]\nmanaged=true\n");
  EXPECT_EQ(holder(), Holder::none);
  run("/usr/sbin/NetworkManager --no-daemon");
  EXPECT_EQ(holder(), Holder::network_manager);
  write("run/NetworkManager/devices/3", "[device]\nmanaged=false\n");
  EXPECT_EQ(holder(), Holder::none);
}

TEST_F(SystemFolders, AProgramOnAnotherNetworkStackHoldsNothingHere) {
  run("/usr/libexec/iwd");
  EXPECT_EQ(holder(), Holder::iwd);
  for (const std::string process : {"self", "77"}) {
    std::filesystem::create_directories(root_ / "proc" / process / "ns");
    std::filesystem::create_symlink("net:" + process, root_ / "proc" / process / "ns/net");
  }
  EXPECT_EQ(holder(), Holder::none);
}

TEST_F(SystemFolders, AHardBlockOutranksASoftOne) {
  EXPECT_EQ(read_rfkill("wlan0", root_), Rfkill::clear);
  write("sys/class/net/wlan0/phy80211/rfkill4/soft", "1\n");
  EXPECT_EQ(read_rfkill("wlan0", root_), Rfkill::soft);
  write("sys/class/net/wlan0/phy80211/rfkill4/hard", "1\n");
  EXPECT_EQ(read_rfkill("wlan0", root_), Rfkill::hard);
}

}  // namespace
}  // namespace rldp::radio
