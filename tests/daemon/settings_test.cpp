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
  Settings load(const std::string& text, const Options& flags = {}) const {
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

TEST_F(Configuration, NamesEachFault) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"name = pi", "rldpd.conf:2:"},
      {"key_file = 'k'", ":2: there is no setting 'key_file'; there are: interface, key-file"},
      {"frequency = '2412'", ":2: frequency must be a number"},
      {"key-file = ['a', 1]", "must be text in quotes"},
      {"open = 1", "true or false"},
      {"open = true\nkey-file = 'k'", "keep one"},
      {"name = \"a\\u001b\"", "cannot name a node"},
      {"name = '" + std::string(65, 'x') + "'", "1 to 64 bytes"},
      {"socket = '/" + std::string(107, 'x') + "'", "1 to 107"},
      {"catch-up = nan", "1 to 3600 seconds"},
      {"tun = 'a'", "both an interface and the tun"},
      {"tun = 'sixteen-letters!'", "1 to 15 characters"},
      {"ssid = 'net'", "add --join"},
      {"join = 'ibss'", "needs an ssid and a frequency"},
      {"join = 'adhoc'", "use ibss or mesh"},
      {"join = 'ibss'\nssid = 'net'\nfrequency = 2.412", "whole MHz"},
  };
  for (const auto& fault : faults) {
    EXPECT_THAT(complaint([&] { load("interface = 'a'\n" + fault.first); }),
                HasSubstr(fault.second));
  }
  EXPECT_THAT(complaint([&] { load(""); }), HasSubstr("no interface"));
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
