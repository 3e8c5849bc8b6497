#pragma once

// Each command returns an exit status, or throws an error to be shown.

#include <chrono>
#include <cstdint>
#include <optional>
#include <rldp/client.hpp>
#include <string>
#include <vector>

#include "lib/config/link_settings.hpp"

namespace rldp::cli {

/// What every command takes.
struct Globals {
  std::string socket;
  bool json = false;
};

struct SendCommand {
  std::string topic;
  /// Joined by spaces. With neither these nor a file, each line of standard input is a message.
  std::vector<std::string> words;
  std::optional<std::string> file;
  client::Handling handling;
  client::Distribution distribution;
  /// How long to wait for receipts, if they are wanted.
  std::optional<double> confirm_s;
};

struct PutCommand {
  std::string file;
  std::string topic;
  std::vector<std::string> to;
  std::optional<std::chrono::milliseconds> lifetime;
  /// The daemon chooses if absent.
  std::optional<client::Priority> priority;
  std::optional<double> confirm_s;
};

struct GetCommand {
  std::string folder;
  /// All topics if absent.
  std::optional<std::string> topic;
  std::optional<std::uint64_t> count;
  std::optional<double> timeout_s;
};

struct ListenCommand {
  std::vector<std::string> topics;
  bool ordered = false;
  bool current = false;
  std::optional<std::uint64_t> after;
  bool raw = false;
  bool lines = false;
  std::optional<std::uint64_t> count;
  std::optional<double> timeout_s;
};

struct StatusCommand {
  bool watch = false;
};

struct StatsCommand {
  bool prometheus = false;
};

struct PingCommand {
  std::uint64_t count = 1;
  double wait_s = 2;
};

struct TopologyCommand {
  std::string format = "text";
  double wait_s = 2;
};

struct NodesCommand {
  /// Names or ids.
  std::vector<std::string> forget;
};

struct TopCommand {
  /// Without it, a terminal is drawn on until Ctrl-C, and anything else gets one report.
  std::optional<std::uint64_t> count;
};

struct WebCommand {
  HostAndPort listen{"127.0.0.1", 4780};
};

struct DecodeCommand {
  std::string capture;
  /// With neither of these, the key is the one beside the capture, or else the configuration's.
  std::vector<std::string> key_files;
  bool open = false;
  std::optional<std::string> config;
};

int keygen(const Globals& globals);
int send(const Globals& globals, const SendCommand& command);
int listen(const Globals& globals, const ListenCommand& command);
int put(const Globals& globals, const PutCommand& command);
int get(const Globals& globals, const GetCommand& command);
int status(const Globals& globals, const StatusCommand& command);
int neighbors(const Globals& globals);
int generations(const Globals& globals);
int stats(const Globals& globals, const StatsCommand& command);
int ping(const Globals& globals, const PingCommand& command);
int topology(const Globals& globals, const TopologyCommand& command);
int nodes(const Globals& globals, const NodesCommand& command);
int top(const Globals& globals, const TopCommand& command);
int web(const Globals& globals, const WebCommand& command);
int decode(const Globals& globals, const DecodeCommand& command);

}  // namespace rldp::cli
