#include "emulation/media/hosts/agent.hpp"

#include <fmt/format.h>

#include <csignal>

#include "emulation/media/hosts/line_channel.hpp"
#include "emulation/media/live/crew.hpp"
#include "emulation/media/task/task.hpp"
#include "emulation/system/json_node.hpp"
#include "emulation/system/text.hpp"
#include "lib/client/text.hpp"

namespace rldp::lab {
namespace {

/// An agent whose lab has been silent for this long, outside the run, gives up.
constexpr auto lab_patience = std::chrono::minutes(3);

volatile std::sig_atomic_t told_to_stop = 0;

/// Holds the socket and the state of a daemon of the run's own.
class ScratchFolder {
 public:
  ScratchFolder() : path_(std::filesystem::temp_directory_path() / "rldp-lab-XXXXXX") {
    if (!mkdtemp(path_.data())) checked(-1, "make " + path_);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::string socket() const { return path_ + "/rldp.sock"; }
  std::string state() const { return path_ + "/state"; }

 private:
  std::string path_;
};

std::optional<std::string> next_order(LineChannel& lab) {
  const auto deadline = WallClock::now() + lab_patience;
  while (!lab.closed() && told_to_stop == 0 && WallClock::now() < deadline) {
    if (auto line = lab.read(std::chrono::milliseconds(200))) return line;
  }
  return std::nullopt;
}

class Agent : public CrewObserver {
 public:
  Agent(LineChannel& lab, const JsonNode& orders)
      : lab_(lab),
        task_(parse_task(orders.at("task").name())),
        node_(static_cast<NodeIndex>(orders.at("node").count())),
        trial_(task_.job),
        crew_(trial_, orders.at("topic").name()) {
    StationSettings settings{.socket = orders.at("socket").name(),
                             .interface = orders.at("interface").name(),
                             .mode = task_.job.algorithm,
                             .key = orders.at("key").name()};
    if (!settings.interface.empty()) settings.socket = folder_.emplace().socket();
    if (folder_) settings.state = folder_->state();
    if (settings.socket.empty()) settings.socket = client::default_socket_path();
    crew_.add(node_, settings);
    crew_.start();
  }

  void serve() {
    report_ready();
    while (const auto order = next_order(lab_)) {
      const auto words = split(*order, " ");
      if (words.size() > 2 && words[0] == "go") {
        for (const std::string_view list : std::span(words).subspan(2))
          addresses_.emplace_back(list);
        play(WallClock::time_point(Duration(std::stoll(std::string(words[1])))));
      } else if (order->starts_with("name ")) {
        crew_.rename(named_++, order->substr(order->find(' ') + 1));
      } else {
        const auto clock =
            std::chrono::duration_cast<Duration>(WallClock::now().time_since_epoch());
        lab_.write(fmt::format("clock {}", clock.count()));
      }
    }
  }

  void links_change(Time at) override {
    if (!task_.options.mask) return;
    const Links links = trial_.network().links_at(at);
    std::vector<std::string> unheard;
    for (NodeIndex other = 0; other < links.size(); ++other) {
      if (other == node_ || find_hop(links[other], node_)) continue;
      for (const auto address : split(addresses_.at(other), ",")) unheard.emplace_back(address);
    }
    crew_.station(node_).ignore(std::move(unheard));
  }

  void warmed_up(const std::vector<Stats>& each) override {
    report(now_, "warm" + counters_text(sum_of(each)));
  }
  void sent(MessageIndex message, Time now) override {
    report(now, fmt::format("sent {}", message));
  }
  void refused(MessageIndex message, Time now) override {
    report(now, fmt::format("refused {}", message));
  }
  void withdrawn(MessageIndex message) override {
    report(now_, fmt::format("expired {}", message));
  }
  void confirmed(MessageIndex message, NodeIndex node) override {
    report(now_, fmt::format("confirmed {} {}", message, node));
  }
  void restarted(NodeIndex) override { report(now_, "restarted"); }

  void delivered(NodeIndex, ByteView payload, Time now) override {
    const auto message = trial_.traffic().identify(payload);
    report(now, message ? fmt::format("got {}", *message) : "wrong");
  }

  void tick(Time now) override {
    now_ = now;
    lab_.read();
    if (lab_.closed() || told_to_stop != 0) throw std::runtime_error("it was told to stop");
    if (now - last_alive_ >= std::chrono::seconds(1)) report_alive();
  }

 private:
  static std::string counters_text(const Stats& stats) {
    std::string text;
    for (const Counter& counter : counters) {
      if (stats.*counter.value > 0)
        text += fmt::format(" {} {}", counter.name, stats.*counter.value);
    }
    return text;
  }

  void report_ready() {
    const DaemonStatus status = crew_.station(node_).status();
    if (status.mode != task_.job.algorithm) {
      throw std::runtime_error(fmt::format(
          "its daemon is in mode {0}; use --algorithm {0}, or give interface= in the hosts file",
          status.mode));
    }
    if (status.addresses.empty()) {
      throw std::runtime_error(
          "its daemon has no interface that is up; try `rldpctl doctor` there");
    }
    std::string list;
    for (const std::string& address : status.addresses) list += address + ",";
    lab_.write("name " + status.name);
    lab_.write("ready " + list);
  }

  void play(WallClock::time_point origin) {
    links_change(Time{});
    crew_.play(origin, *this);
    report_alive();
    for (const std::string& warning : crew_.load_warnings()) report(now_, "warning " + warning);
    report(now_, "done");
  }

  void report(Time at, const std::string& what) {
    lab_.write(fmt::format("{} {}", at.time_since_epoch().count(), what));
  }

  void report_alive() {
    last_alive_ = now_;
    report(now_, "alive" + counters_text(sum_of(crew_.read_stats())));
  }

  LineChannel& lab_;
  Task task_;
  NodeIndex node_;
  Trial trial_;
  std::optional<ScratchFolder> folder_;
  Crew crew_;
  std::vector<std::string> addresses_;
  /// The lab gives the hosts' names in their order.
  NodeIndex named_ = 0;
  Time now_;
  Time last_alive_;
};

}  // namespace

int run_agent() {
  for (const int signal : {SIGHUP, SIGINT, SIGTERM}) {
    std::signal(signal, [](int) { told_to_stop = 1; });
  }
  LineChannel lab(STDIN_FILENO, STDOUT_FILENO);
  try {
    if (const auto orders = next_order(lab)) Agent(lab, parse_json(*orders)).serve();
    return 0;
  } catch (const std::exception& error) {
    lab.write("error " + printable(error.what()));
    return 1;
  }
}

}  // namespace rldp::lab
