#include <CLI/CLI.hpp>
#include <algorithm>
#include <clocale>
#include <cmath>
#include <functional>
#include <rldp/client.hpp>

#include "cli/commands.hpp"
#include "cli/doctor.hpp"
#include "cli/exit_status.hpp"
#include "cli/terminal.hpp"
#include "lib/client/text.hpp"
#include "protocol/base/message_options.hpp"

namespace rldp::cli {
namespace {

/// CLI11's own range lets "nan" through, and explains itself poorly. It reads 010 as 8, so
/// leading zeros are taken off.
CLI::Validator number_in(double least, double most, const std::string& expected) {
  return {[=](std::string& text) {
            while (text.size() > 1 && text[0] == '0' && text[1] >= '0' && text[1] <= '9')
              text.erase(0, 1);
            char* end = nullptr;
            const double value = std::strtod(text.c_str(), &end);
            return *end == '\0' && value >= least && value <= most
                       ? ""
                       : "'" + text + "' is not " + expected;
          },
          ""};
}

client::Priority priority_named(const std::string& name) {
  const auto found = std::ranges::find(priority_names, name);
  if (found == priority_names.end()) {
    throw CLI::ValidationError("--priority", "'" + name + "' is not high, normal or low");
  }
  return static_cast<client::Priority>(found - priority_names.begin());
}

HostAndPort place_to_listen(std::string text) {
  if (text.starts_with("localhost:")) text.erase(0, text.find(':') + 1);
  auto place = parse_listening_place(text);
  if (!place) {
    throw CLI::ValidationError("--listen",
                               "give a port, or an address and a port, as in 0.0.0.0:4780");
  }
  if (place->host.empty()) place->host = WebCommand{}.listen.host;
  return *place;
}

/// Declares the subcommands, and runs the one that was named.
class CommandLine {
 public:
  CommandLine() {
    app_.require_subcommand(0, 1)->fallthrough();
    app_.add_option("-s,--socket", globals_.socket, "Default: $RLDP_SOCKET, or /run/rldp/rldp.sock")
        ->option_text("PATH");
    app_.add_flag("--json", globals_.json, "Print JSON, for scripts");
    app_.set_version_flag("-V,--version", "rldpctl " RLDP_VERSION);
    app_.footer("Exit status: 0 done, 1 refused or failed, 2 bad usage, 3 no daemon, 4 timed out.");
    add("keygen", "Print a new key for a network", [this] { return keygen(globals_); });
    declare_send();
    declare_listen();
    declare_put();
    declare_get();
    declare_reports();
    declare_surveys();
    declare_overviews();
    declare_decode();
    declare_doctor();
  }

  int run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      return app_.exit(request);
    }
    if (chosen_) return chosen_();
    std::cerr << app_.help();
    return exit_usage;
  }

 private:
  CLI::App* add(const char* name, const char* help, const std::function<int()>& action) {
    return app_.add_subcommand(name, help)
        ->footer("Also takes --socket PATH and --json. See rldpctl(1).")
        ->callback([this, action] { chosen_ = action; });
  }

  void declare_send() {
    auto* command = add("send", "Send a text, a file, or each line of standard input",
                        [this] { return send(globals_, send_); });
    command->add_option("-t,--topic", send_.topic, "Default: the empty topic")
        ->option_text("TOPIC");
    command->add_option("-f,--file", send_.file, "Up to 8 MiB, as one message; - is standard input")
        ->option_text("FILE")
        ->excludes(command->add_option("text", send_.words, "The message")->option_text("..."));
    declare_urgency(command, send_.handling.lifetime, send_.handling.priority,
                    "high, normal (the default) or low");
    auto* latest = command->add_flag(
        "--latest", send_.handling.latest,
        "Replace this node's last value on the topic, and keep it for nodes that come later");
    declare_to(command, send_.distribution.to)->excludes(latest);
    command->add_flag("--only-subscribers", send_.distribution.only_subscribers,
                      "Carry it only to the nodes that listen to its topic");
    command
        ->add_flag("--durable", send_.distribution.durable,
                   "Keep it on disk, and pass it on to nodes that are away now")
        ->excludes(latest);
    declare_confirm(command, send_.confirm_s);
  }

  void declare_put() {
    auto* command = add("put", "Give the network a file of any size to keep and pass on",
                        [this] { return put(globals_, put_); });
    command->add_option("file", put_.file, "The file")->option_text("FILE")->required();
    command->add_option("-t,--topic", put_.topic, "Default: the empty topic")->option_text("TOPIC");
    declare_to(command, put_.to);
    declare_confirm(command, put_.confirm_s);
    declare_urgency(command, put_.lifetime, put_.priority, "high, normal or low (the default)");
  }

  void declare_get() {
    auto* command = add("get", "Write the files that this node holds, and wait for more",
                        [this] { return get(globals_, get_); });
    command->add_option("--into", get_.folder, "Where to write them; it is made if missing")
        ->option_text("FOLDER")
        ->required();
    command->add_option("-t,--topic", get_.topic, "Default: all topics")->option_text("TOPIC");
    declare_ending(command, get_.count, "Stop after this many files", get_.timeout_s);
  }

  template <typename PriorityField>
  static void declare_urgency(CLI::App* command, std::optional<std::chrono::milliseconds>& lifetime,
                              PriorityField& priority, const char* priority_help) {
    const auto longest = std::chrono::floor<std::chrono::milliseconds>(max_lifetime).count();
    command
        ->add_option_function<double>(
            "--lifetime", [&lifetime](double ms) { lifetime.emplace(std::llround(ms)); },
            "Deliver it within this many milliseconds, or not at all")
        ->option_text("MS")
        ->check(number_in(1, static_cast<double>(longest),
                          "a number of milliseconds from 1 to " + std::to_string(longest)));
    command
        ->add_option_function<std::string>(
            "--priority", [&priority](const std::string& name) { priority = priority_named(name); },
            priority_help)
        ->option_text("CLASS");
  }

  static CLI::Option* declare_to(CLI::App* command, std::vector<std::string>& names) {
    // CLI11 would take "[a,b]" for two names and "{}" for none, which means every node.
    return command
        ->add_option_function<std::string>(
            "--to", [&names](const std::string& name) { names.push_back(name); },
            "Only for the node of this name or id; repeat for more")
        ->option_text("NAME")
        ->trigger_on_parse()
        ->check([](const std::string& name) {
          return name.empty() || !is_utf8(name) ? "it needs a node's name or id" : "";
        });
  }

  void declare_confirm(CLI::App* command, std::optional<double>& wait_s) const {
    command
        ->add_option("--confirm", wait_s,
                     "Wait up to this long for receipts, and name who gave none")
        ->option_text("SECONDS")
        ->check(seconds_);
  }

  void declare_ending(CLI::App* command, std::optional<std::uint64_t>& count,
                      const char* count_help, std::optional<double>& timeout_s) const {
    command->add_option("-n,--count", count, count_help)->option_text("N")->transform(count_);
    command->add_option("--timeout", timeout_s, "Stop after this long")
        ->option_text("SECONDS")
        ->check(seconds_);
  }

  void declare_listen() {
    auto* command = add("listen", "Print messages as they arrive",
                        [this] { return listen(globals_, listen_); });
    command->add_option("-t,--topic", listen_.topics, "Only this topic; repeat for more")
        ->option_text("TOPIC")
        ->allow_extra_args(false);
    command->add_flag("--ordered", listen_.ordered, "Keep each source's messages in order");
    command->add_flag("--current", listen_.current, "Begin with the latest values that are held");
    command
        ->add_option("--after", listen_.after,
                     "Begin with the durable messages past this one; 0 for all")
        ->option_text("CURSOR")
        ->transform(number_in(0, 1.8e19, "a cursor, which is a whole number from 0 up"));
    auto* raw = command->add_flag("--raw", listen_.raw, "Only the messages' bytes");
    command->add_flag("--lines", listen_.lines, "Only their bytes, with a newline after each")
        ->excludes(raw);
    declare_ending(command, listen_.count, "Stop after this many messages", listen_.timeout_s);
  }

  void declare_reports() {
    add("status", "Show this node, its interfaces and any warnings", [this] {
      return status(globals_, status_);
    })->add_flag("-w,--watch", status_.watch, "Each second, with neighbours and rates");
    add("neighbors", "Show the nodes in range", [this] { return neighbors(globals_); });
    add("generations", "Show what is being decoded", [this] { return generations(globals_); });
    add("stats", "Show the counters", [this] {
      return stats(globals_, stats_);
    })->add_flag("--prometheus", stats_.prometheus, "In Prometheus's text format");
  }

  void declare_surveys() {
    auto* pinging = add("ping", "Show who answers across the network, and how fast",
                        [this] { return ping(globals_, ping_); });
    pinging->add_option("-n,--count", ping_.count, "Ask this many times (default: 1)")
        ->option_text("N")
        ->transform(count_);
    auto* mapping = add("topology", "Show the network's nodes and links",
                        [this] { return topology(globals_, topology_); });
    mapping->add_option("--format", topology_.format, "text, dot (Graphviz) or netjson")
        ->option_text("FORMAT")
        ->check(CLI::IsMember({"text", "dot", "netjson"}));
    for (auto [command, wait] : {std::pair{pinging, &ping_.wait_s}, {mapping, &topology_.wait_s}}) {
      command->add_option("--wait", *wait, "How long to wait for answers (default: 2)")
          ->option_text("SECONDS")
          ->check(number_in(0.001, 60, "a number of seconds above 0, up to 60"));
    }
  }

  void declare_overviews() {
    add("nodes", "Show every node that this one has known, and which have gone",
        [this] { return nodes(globals_, nodes_); })
        ->add_option_function<std::string>(
            "--forget", [this](const std::string& name) { nodes_.forget.push_back(name); },
            "Drop a node that has gone, by name or id; repeat for more")
        ->option_text("NAME")
        ->trigger_on_parse()
        ->check([](const std::string& name) { return is_utf8(name) ? "" : "give that node's id"; });
    add("top", "Show who uses the air, each second", [this] { return top(globals_, top_); })
        ->add_option("-n,--count", top_.count, "Stop after this many (default: 1 off a terminal)")
        ->option_text("N")
        ->transform(count_);
    add("web", "Serve a live page of the network", [this] { return web(globals_, web_); })
        ->add_option_function<std::string>(
            "--listen", [this](const std::string& text) { web_.listen = place_to_listen(text); },
            "Default: 127.0.0.1:4780, for this machine alone")
        ->option_text("[ADDRESS:]PORT");
  }

  void declare_decode() {
    auto* command = add("decode", "Print the frames of a capture; it needs no daemon",
                        [this] { return decode(globals_, decode_); });
    command->add_option("capture", decode_.capture, "A pcap or pcapng file; - is standard input")
        ->option_text("CAPTURE")
        ->required();
    command->add_option("-k,--key-file", decode_.key_files, "Default: CAPTURE.key, or rldpd's")
        ->option_text("FILE")
        ->allow_extra_args(false)
        ->excludes(command->add_flag("--open", decode_.open, "The network has no key"));
    command->add_option("-c,--config", decode_.config, "Take the key that this file names")
        ->option_text("FILE");
  }

  void declare_doctor() {
    auto* command =
        add("doctor", "Find why this node hears no one; also while rldpd is down", [this] {
          if (app_.count("--socket") > 0) doctor_.flags.socket = globals_.socket;
          return doctor(globals_, doctor_);
        });
    command->add_flag("--measure", doctor_.measure,
                      "Also test the links, which fills the air for up to a minute");
    const char* group = "While rldpd is down, what it would be started with";
    const auto option = [&](const char* name, auto& target, const char* value, const char* help) {
      command->add_option(name, target, help)
          ->option_text(value)
          ->allow_extra_args(false)
          ->group(group);
    };
    GivenSettings& flags = doctor_.flags;
    option("-c,--config", doctor_.config, "FILE", "Its settings (default: /etc/rldp/rldpd.conf)");
    option("-i,--interface", flags.interfaces, "IF", "Its interface; repeat for more");
    option("-k,--key-file", flags.key_files, "FILE", "Its key (default: /etc/rldp/key)");
    command
        ->add_flag_callback(
            "--open", [&flags] { flags.open = true; }, "It uses no key")
        ->group(group);
    option("--mode", flags.mode, "MODE", "Its mode (default: reliable)");
    option("--join", flags.join, "ibss|mesh", "How it sets the radios up");
    option("--ssid", flags.ssid, "NAME", "The name of the network that it joins");
    option("--frequency", flags.frequency, "MHZ", "That network's channel");
  }

  CLI::App app_{"Sends and receives messages through rldpd, and shows its state.", "rldpctl"};
  CLI::Validator count_ = number_in(1, 1e18, "a count from 1 up");
  CLI::Validator seconds_ = number_in(0.001, 1e9, "a number of seconds above 0");
  std::function<int()> chosen_;
  Globals globals_{client::default_socket_path()};
  SendCommand send_;
  ListenCommand listen_;
  PutCommand put_;
  GetCommand get_;
  StatusCommand status_;
  StatsCommand stats_;
  PingCommand ping_;
  TopologyCommand topology_;
  NodesCommand nodes_;
  TopCommand top_;
  WebCommand web_;
  DecodeCommand decode_;
  DoctorCommand doctor_;
};

}  // namespace

#ifndef RLDP_HAS_WEB
int web(const Globals&, const WebCommand&) {
  throw std::runtime_error("the static rldpctl has no page; use the one in the package rldp");
}
#endif

#ifndef RLDP_HAS_DECODE
int decode(const Globals&, const DecodeCommand&) {
  throw std::runtime_error(
      "this rldpctl was built without libpcap; use the one in the package rldp");
}
#endif

}  // namespace rldp::cli

int main(int argc, char** argv) {
  using namespace rldp::cli;
  std::setlocale(LC_CTYPE, "");
  try {
    return CommandLine().run(argc, argv);
  } catch (const CLI::Error& error) {
    complain(std::string(error.what()) + "; see rldpctl --help");
    return exit_usage;
  } catch (const rldp::client::Disconnected& error) {
    complain(error.what());
    return exit_no_daemon;
  } catch (const rldp::client::Error& error) {
    complain(error.what());
    return error.code() == "timeout" ? exit_timeout : exit_failure;
  } catch (const std::exception& error) {
    complain(error.what());
    return exit_failure;
  }
}
