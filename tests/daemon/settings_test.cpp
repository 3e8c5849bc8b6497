#include <gmock/gmock.h>

#include <cmath>

#include "lib/config/failure.hpp"
#include "lib/config/key_file.hpp"
#include "tests/daemon/scratch_folder.hpp"

namespace rldp::daemon {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

class Configuration : public testing::Test {
 protected:
  Settings load(const std::string& text, const GivenSettings& flags = {}) const {
    return resolve(flags, read_config_file(folder_.write("rldpd.conf", text)));
  }

  KeyRing keys_in(const std::string& text) const {
    return read_keys({.key_files = {folder_.write("key", text)}});
  }

  static std::string complaint(const std::function<void()>& attempt) {
    try {
      attempt();
    } catch (const BadSetting& fault) {
      return fault.what();
    }
    return "none";
  }

  ScratchFolder folder_;
  std::string key_ = Key::generate().to_base64();
  std::string other_key_ = Key::generate().to_base64();
};

TEST_F(Configuration, ReadsEverySettingAsWindowsSavesIt) {
  const Settings settings = load(
      "\xef\xbb\xbfinterface = ['wlan0', 'eth0']\r\nkey-file = 'key'\r\nsocket = '/s'\r\n"
      "name = 'pi'\r\nmode = 'paper'\r\njoin = 'mesh'\r\nssid = 'net'\r\nfrequency = 2412\r\n"
      "rate = 5.5\r\ntun = 'rldp0'\r\ncatch-up = 60\r\nlog-level = 'debug'\r\nopen = false\r\n");
  EXPECT_THAT(settings.interfaces, ElementsAre("wlan0", "eth0"));
  EXPECT_THAT(settings.key_files, ElementsAre(folder_.path("key")));
  EXPECT_EQ(settings.socket + settings.name + settings.mode, "/spipaper");
  const radio::Wlan network = settings.network.value();
  EXPECT_EQ(network.mode, radio::WlanMode::mesh);
  EXPECT_EQ(network.frequency_mhz, 2412U);
  EXPECT_EQ(network.rate_mbps, 5.5);
  EXPECT_EQ(settings.tun, "rldp0");
  EXPECT_EQ(settings.catch_up, std::chrono::seconds(60));
  EXPECT_EQ(settings.log_level, LogLevel::debug);
}

TEST_F(Configuration, FlagsOverrideTheFile) {
  const Settings settings =
      load("interface = 'a'\nkey-file = 'key'\nname = 'file'", {.interfaces = {"b"}, .open = true});
  EXPECT_THAT(settings.interfaces, ElementsAre("b"));
  EXPECT_TRUE(settings.open && settings.key_files.empty());
  EXPECT_EQ(settings.name, "file");
  EXPECT_EQ(settings.mode, "reliable");
  EXPECT_FALSE(load("interface = 'a'\nopen = true", {.key_files = {"key"}}).open);
}

TEST_F(Configuration, ReadsWhatPeopleTypeAsTheCleanFile) {
  const std::vector<std::string> clean{"interface = 'wlan0'", "join = 'ibss'", "ssid = 'my net'",
                                       "frequency = 2437",    "rate = 5.5",    "catch-up = 60",
                                       "open = true",         "ipv6 = 'off'"};
  const std::vector<std::vector<std::string>> typed{
      {"Interface = 'wlan0'", "interface = wlan0", "interface = ' wlan0 '", "interface: wlan0",
       "interface = [wlan0]", "interface = [\u201cwlan0\u201d]", "interface\u00a0=\u00a0wlan0"},
      {"join = 'IBSS'", "join = 'adhoc'", "join = Ad-Hoc  # as on the Pi", "join = 'ibss '"},
      {"ssid = my net", "ssid = \u201cmy net\u201d", "SSID = \u2018my net\u2019\r"},
      {"frequency = '2437'", "channel = 6", "frequency = 6", "frequency = 2437 MHz",
       "frequency = 2.437", "frequency = 2437\nchannel = '6'"},
      {"rate = '5.5'", "rate = 5.5 Mbit/s", "rate = 5.50"},
      {"catch_up = 60", "catch-up = 60s", "Catch Up = 60"},
      {"open = yes", "open = True", "open = 'true'"},
      {"ipv6 = off", "ipv6 = false", "IPv6 = 'Off'"}};
  for (std::size_t line = 0; line < clean.size(); ++line) {
    for (const std::string& variant : typed[line]) {
      SCOPED_TRACE(variant);
      std::string text;
      for (const std::string& each : clean) text += (each == clean[line] ? variant : each) + "\n";
      const Settings settings = load(text);
      EXPECT_THAT(settings.interfaces, ElementsAre("wlan0"));
      EXPECT_THAT(settings.network,
                  testing::Optional(testing::FieldsAre(radio::WlanMode::ibss, "my net", 2437U, 5.5,
                                                       radio::Ipv6Use::off)));
      EXPECT_EQ(settings.catch_up, std::chrono::seconds(60));
      EXPECT_TRUE(settings.open);
      EXPECT_THAT(settings.warnings, testing::IsEmpty());
    }
  }
  EXPECT_THAT(load("interface = a, b").interfaces, ElementsAre("a", "b"));
  EXPECT_EQ(load("interface = a\nname = 1.10").name, "1.10");
  EXPECT_EQ(load("interface = a\nname = 007").name, "007");
}

TEST_F(Configuration, KeepsSpacesThatAStoredFileMayRelyOnAndSaysSo) {
  const Settings settings = load("interface = 'a'\njoin = 'ibss'\nssid = 'net '\nchannel = 1");
  EXPECT_THAT(settings.network, testing::Optional(testing::Field(&radio::Wlan::ssid, "net ")));
  EXPECT_THAT(settings.warnings, ElementsAre(HasSubstr("rldpd.conf:3: the spaces around 'net '")));
}

TEST_F(Configuration, ReadsTheRateAndTheVirtualInterfacesSettings) {
  const std::string joining = "interface = 'a'\njoin = 'ibss'\nssid = 'net'\nchannel = 1\n";
  EXPECT_TRUE(load(joining + "rate = 'auto'").auto_rate);
  EXPECT_TRUE(load("interface = 'a'\nrate = Auto").auto_rate);
  EXPECT_FALSE(load(joining + "rate = 'auto'", {.rate = "12"}).auto_rate);
  const Settings plain = load("interface = 'a'\ntun = 'b'");
  EXPECT_FALSE(plain.tun_lifetime || plain.tun_dhcp || plain.auto_rate);
  const Settings set = load("interface = 'a'\ntun = 'b'\ntun-lifetime = 250\ntun-dhcp = true");
  EXPECT_EQ(set.tun_lifetime, std::chrono::milliseconds(250));
  EXPECT_TRUE(set.tun_dhcp);
}

TEST_F(Configuration, NamesEachFaultAndItsLine) {
  const std::string joining = "\njoin = 'ibss'\nssid = 'net'";
  const std::vector<std::pair<std::string, std::string>> faults{
      {"name = \"pi", "as in name = \"pi-1\""},
      {"name = pi#1", "as in name"},
      {"name", "as in name"},
      {"interface = 'b'", "each setting once"},
      {"catch_up = 1\ncatch-up = 2", "keep one"},
      {"[rldpd]\nname = 'pi'", "remove [rldpd]"},
      {"keys = 'k'", "there is no setting 'keys'; there are: interface, udp, peer"},
      {"frequency = 'high'", "frequency must be a number"},
      {"catch-up = 5 min", "must be a number"},
      {"key-file = ['a', 1]", "must be text in quotes"},
      {"tun = yes", "must be one text in quotes"},
      {"open = 1", "true or false"},
      {"open = true\nkey-file = 'k'", "keep one"},
      {"mode = 'fast'", "use one of: reliable"},
      {R"(name = "a\u001b")", "cannot name a node"},
      {"name = '" + std::string(65, 'x') + "'", "1 to 64 bytes"},
      {"socket = '/" + std::string(107, 'x') + "'", "1 to 107"},
      {"catch-up = nan", "1 to 3600 seconds"},
      {"memory = 8", "32 to 1024 MiB"},
      {"tun = 'a'", "both an interface and the tun"},
      {"tun = 'sixteen-letters!'", "1 to 15 characters"},
      {"tun-lifetime = 100", "add --tun"},
      {"tun-lifetime = 0\ntun = 'b'", "1 to 86400000 milliseconds"},
      {"ssid = 'net'", "add --join"},
      {"rate = 12", "add --join"},
      {"join = 'ibss'", "needs an ssid"},
      {"join = 'ibss'\nssid = 'net'", "needs a frequency"},
      {"join = 'ap'", "use ibss or mesh"},
      {"frequency = 2.4" + joining, "whole MHz"},
      {"frequency = 5" + joining, "a channel or a band"},
      {"channel = 15" + joining, "in no Wi-Fi band"},
      {"channel = 6\nfrequency = 2412" + joining, "keep one"},
      {"rate = 'fast'\nchannel = 1" + joining, "give auto"},
      {"rate = 11\nchannel = 36" + joining, "one of 6, 9"},
  };
  for (const auto& fault : faults) {
    EXPECT_THAT(complaint([&] { load("interface = 'a'\n" + fault.first); }),
                AllOf(HasSubstr("rldpd.conf:2: "), HasSubstr(fault.second)));
  }
  EXPECT_THAT(complaint([&] { load("interface = 'a'\nmode = 'pdp'", {.mode = "fast"}); }),
              testing::StartsWith("there is no mode"));
  EXPECT_THAT(complaint([&] { load(""); }), HasSubstr("in " + folder_.path("rldpd.conf")));
  EXPECT_THAT(complaint([&] { load("interface = ['a', 'a']"); }), HasSubstr("named twice"));
  EXPECT_THAT(complaint([&] { read_config_file(folder_.path("none")); }), HasSubstr("No such"));
}

TEST_F(Configuration, ReadsKeysAsEditorsSaveThem) {
  for (const std::string& text :
       {key_, key_ + "\n", "\xef\xbb\xbf" + key_ + "\r\n", "# new\n\n \t" + key_ + " # mine\n\n"}) {
    const KeyRing ring = keys_in(text);
    ASSERT_EQ(ring.keys.size(), 1U);
    EXPECT_EQ(ring.keys[0].to_base64(), key_);
    EXPECT_TRUE(ring.warnings.empty());
  }
  EXPECT_EQ(keys_in(key_ + "\r\n" + other_key_).keys.at(1).to_base64(), other_key_);
}

TEST_F(Configuration, RefusesBadKeysWithoutQuotingThem) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"\n", "holds no key"},
      {key_.substr(0, 43), ":1: not a key"},
      {key_ + other_key_, ":1: not a key"},
      {key_ + "\n" + key_ + "\n" + key_, ":3: more than 2 keys"},
      {"\xff\xfe" + key_, "UTF-16"},
      {std::string(70'000, '\n'), "over 64 KiB"},
  };
  const auto discreet = Not(HasSubstr(key_.substr(10, 20)));
  for (const auto& fault : faults) {
    EXPECT_THAT(complaint([&] { keys_in(fault.first); }), AllOf(HasSubstr(fault.second), discreet));
  }
  EXPECT_THAT(complaint([&] { read_keys({.key_files = {key_}}); }),
              AllOf(HasSubstr("put the key in a file"), discreet));
  EXPECT_THAT(complaint([&] { read_keys(load("interface = 'a'\nkey-file = '" + key_ + "'")); }),
              AllOf(HasSubstr("put the key in a file"), discreet));
}

TEST_F(Configuration, FlagsAKeyThatOthersCanRead) {
  const std::string path = folder_.write("key", key_);
  std::filesystem::permissions(path, std::filesystem::perms{0644});
  EXPECT_THAT(read_keys({.key_files = {path}}).warnings, ElementsAre(HasSubstr("chmod 600")));
}

TEST_F(Configuration, PrefersAReloadedKeyToTheCredential) {
  const ScratchFolder runtime;
  ::setenv("CREDENTIALS_DIRECTORY", folder_.path("").c_str(), 1);
  ::setenv("RUNTIME_DIRECTORY", runtime.path("").c_str(), 1);
  folder_.write("key", key_);
  EXPECT_EQ(read_keys({}).keys.at(0).to_base64(), key_);
  runtime.write("key", other_key_);
  EXPECT_EQ(read_keys({}).keys.at(0).to_base64(), other_key_);
  runtime.write("key", "");
  EXPECT_THAT(complaint([] { read_keys({}); }), HasSubstr("keygen > /etc/rldp/key"));
  ::unsetenv("CREDENTIALS_DIRECTORY");
  ::unsetenv("RUNTIME_DIRECTORY");
}

}  // namespace
}  // namespace rldp::daemon
