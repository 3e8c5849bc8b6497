#include <gmock/gmock.h>

#include <cstdlib>
#include <fstream>

#include "cli/doctor_notes.hpp"
#include "lib/radio/holder.hpp"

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

TEST_F(SystemFolders, TheBusIsTheSubsystemOfTheDevice) {
  EXPECT_FALSE(is_on_serial_bus("wlan0", root_));
  for (const std::string bus : {"usb", "sdio", "spi", "pci"}) {
    const auto device = root_ / "sys/class/net" / bus / "device";
    std::filesystem::create_directories(device);
    std::filesystem::create_symlink("../../../bus/" + bus, device / "subsystem");
    EXPECT_EQ(is_on_serial_bus(bus, root_), bus != "pci") << bus;
  }
}

TEST_F(SystemFolders, Ipv6ThatCannotBeRestrictedIsReportedUnlessThereIsNone) {
  EXPECT_THAT(restrict_ipv6("wlan0", Ipv6Use::link_local, root_),
              testing::Optional(
                  testing::Field(&Finding::cure, testing::HasSubstr("conf/wlan0/accept_ra=0"))));
  write("proc/sys/net/core/somaxconn", "4096");
  EXPECT_FALSE(restrict_ipv6("wlan0", Ipv6Use::link_local, root_));
}

TEST_F(SystemFolders, TheLinkLocalAddressExposesWhatListensOnItOrOnAll) {
  write("proc/net/if_inet6",
        "fe800000000000000000000000000009 02 40 20 80   xwlan0\n"
        "fe800000000000000000000000000001 03 40 20 80    wlan0\n");
  const std::string any(32, '0');
  const auto row = [&](const std::string& local, const char* state) {
    return "  0: " + local + " " + any + ":0000 " + state + " 00000000:00000000\n";
  };
  write("proc/net/tcp6", "  sl  local_address remote_address st\n" + row(any + ":0016", "0A") +
                             row(any + ":0017", "01") +
                             row("00000000000000000000000001000000:0277", "0A"));
  write("proc/net/udp6", row("000080FE000000000000000001000000:1A28", "07"));
  write("proc/sys/net/ipv6/conf/wlan0/accept_ra", "1\n");
  const auto notes = [&] {
    return cli::notes_on("wlan0", read_exposure("wlan0", root_).value_or(Exposure{}));
  };
  EXPECT_THAT(notes().at(0).text,
              testing::HasSubstr("fe80::1, where programs listen on TCP 22, UDP 6696;"));
  EXPECT_EQ(notes().at(1).code, "advertisements");
  EXPECT_FALSE(restrict_ipv6("wlan0", Ipv6Use::link_local, root_));
  EXPECT_EQ(notes().size(), 1U);
  EXPECT_FALSE(read_exposure("wlan1", root_));
}

}  // namespace
}  // namespace rldp::radio
