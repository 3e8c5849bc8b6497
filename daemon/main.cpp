#include <malloc.h>
#include <sys/resource.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <iostream>

#include "daemon/daemon.hpp"
#include "daemon/links/packet_socket.hpp"
#include "daemon/os/log.hpp"
#include "lib/client/text.hpp"
#include "lib/config/failure.hpp"

namespace rldp::daemon {
namespace {

constexpr int exit_failure = 1;
constexpr int exit_bad_setting = 2;

struct CommandLine {
  GivenSettings flags;
  std::optional<std::string> config;
  bool check = false;
};

void declare_flags(CLI::App& app, CommandLine& command) {
  GivenSettings& flags = command.flags;
  const auto option = [&](const char* name, auto& target, const char* value, const char* help) {
    return app.add_option(name, target, help)->option_text(value)->allow_extra_args(false);
  };
  option("-i,--interface", flags.interfaces, "IF", "Broadcast on this interface; repeat for more");
  option("--udp", flags.udp, "[ADDRESS:]PORT", "Listen for peers over UDP");
  option("--peer", flags.peers, "HOST:PORT", "Link to this peer over UDP; repeat for more");
  option("--link-mbps", flags.link_mbps, "[LINK=]N", "The speed of a link that cannot be measured");
  option("-k,--key-file", flags.key_files, "FILE",
         "From 'rldpctl keygen' (default: /etc/rldp/key)");
  app.add_flag_callback(
      "--open", [&flags] { flags.open = true; }, "Use no key: anyone can read and send");
  option("-s,--socket", flags.socket, "PATH", "Default: $RLDP_SOCKET, or /run/rldp/rldp.sock");
  option("-n,--name", flags.name, "NAME", "This node's name (default: the host name)");
  option("--mode", flags.mode, "MODE", "reliable (the default), paper, pdp or flood");
  option("--join", flags.join, "ibss|mesh", "Set the radios up, with --ssid and --frequency");
  option("--ssid", flags.ssid, "NAME", "The name of the network to join");
  option("--frequency", flags.frequency, "MHZ", "Its channel, such as 2412");
  option("--channel", flags.channel, "NUMBER", "The same by its number, such as 1");
  option("--rate", flags.rate, "auto|MBPS", "The rate of broadcasts (default: the slowest)");
  option("--ipv6", flags.ipv6, "USE",
         "On joining: link-local (the default), off or advertisements");
  option("--tun", flags.tun, "NAME", "Make an interface that carries IP multicast");
  option("--tun-lifetime", flags.tun_lifetime, "MS", "Deliver none of its packets later than this");
  app.add_flag_callback(
      "--tun-dhcp", [&flags] { flags.tun_dhcp = true; },
      "Let DHCP and router advertisements cross between bridged LANs");
  app.add_flag_callback(
      "--tun-prune", [&flags] { flags.tun_prune = true; },
      "Send a heavy multicast flow only towards nodes that joined its group");
  option("--state", flags.state, "FOLDER", "Keep durable messages and files here, across restarts");
  option("--state-quota", flags.state_quota, "MIB", "The most that they may take of the disk");
  option("--catch-up", flags.catch_up, "SECONDS", "How far back a node catches up (default: 30)");
  option("--memory", flags.memory, "MIB", "The most memory to take, from 32 (default: 1024)");
  option("--log-level", flags.log_level, "LEVEL", "error, warning, info (the default) or debug");
  option("-c,--config", command.config, "FILE", "Settings in TOML (default: /etc/rldp/rldpd.conf)");
  app.add_flag("--check", command.check, "Check the settings and the key, then exit");
  app.set_version_flag("-V,--version", "rldpd " RLDP_VERSION);
  app.footer("A flag overrides the file. SIGHUP reloads the keys and the peers. See rldpd(8).");
}

void prepare_process() {
  // A log reader that has gone is no reason to stop.
  std::signal(SIGPIPE, SIG_IGN);
  // A limit on the size of files is then one more way for the disk to be full.
  std::signal(SIGXFSZ, SIG_IGN);
  // Until the loop takes it over: the keys are about to be read anyway.
  std::signal(SIGHUP, SIG_IGN);
  // A core file would hold the keys.
  const rlimit no_core{};
  ::setrlimit(RLIMIT_CORE, &no_core);
#ifdef __GLIBC__
  // Left to itself, glibc raises this threshold and then keeps the memory of large messages.
  ::mallopt(M_MMAP_THRESHOLD, 256 << 10);
#endif
}

void run(const CommandLine& command) {
  prepare_process();
  const Settings settings = resolve(command.flags, read_config_file(command.config));
  set_log_level(settings.log_level);
  for (const auto& warning : settings.warnings) log(LogLevel::warning, warning);
  KeyRing ring = read_keys(settings);
  if (command.check) {
    for (const auto& warning : ring.warnings) std::cerr << "rldpd: " << printable(warning) << '\n';
    std::cout << "the settings are valid\n";
    return;
  }
  if (!settings.interfaces.empty()) PacketSocket::require_privilege();
  OpenedState state =
      open_state(settings.state, settings.state_quota_bytes, identify_boot(), monotonic_now());
  // Only the engine keeps the keys, so that one which is retired leaves memory.
  Daemon node(settings, std::exchange(ring, {}), std::move(state));
  node.run();
}

int fail(int status, const std::string& reason) {
  std::cerr << "rldpd: " << printable(reason) << '\n';
  return status;
}

}  // namespace
}  // namespace rldp::daemon

int main(int argc, char** argv) {
  using namespace rldp::daemon;
  CLI::App app{"Broadcasts messages to every node of a Wi-Fi ad hoc or mesh network.", "rldpd"};
  CommandLine command;
  try {
    declare_flags(app, command);
    app.parse(argc, argv);
    run(command);
    return 0;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::Error& error) {
    return fail(exit_bad_setting, std::string(error.what()) + "; see rldpd --help");
  } catch (const rldp::BadSetting& fault) {
    return fail(exit_bad_setting, fault.what());
  } catch (const std::exception& failure) {
    return fail(exit_failure, failure.what());
  }
}
