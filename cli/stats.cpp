#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/air.hpp"
#include "cli/commands.hpp"
#include "cli/exit_status.hpp"
#include "cli/query.hpp"
#include "cli/terminal.hpp"
#include "lib/client/text.hpp"

namespace rldp::cli {
namespace {

/// Prometheus's text format, in which a family's samples follow its help and type.
class Exposition {
 public:
  using Labels = std::initializer_list<std::pair<const char*, std::string>>;

  void family(const std::string& name, const char* type, const std::string& help) {
    name_ = "rldp_" + name;
    text_ += fmt::format("# HELP {0} {1}.\n# TYPE {0} {2}\n", name_, help, type);
  }

  void sample(const Json& value, Labels labels = {}) {
    std::vector<std::string> pairs;
    for (const auto& [label, content] : labels) {
      // Printable text needs only the two escapes that JSON and Prometheus share.
      append_json_string(pairs.emplace_back(std::string(label) + '='), printable(content));
    }
    text_ += name_;
    if (!pairs.empty()) text_ += fmt::format("{{{}}}", fmt::join(pairs, ","));
    text_ += ' ' + value.dump() + '\n';
  }

  const std::string& text() const { return text_; }

 private:
  std::string name_;
  std::string text_;
};

void expose_status(Exposition& metrics, const Json& status) {
  metrics.family("info", "gauge", "The node's name and settings");
  metrics.sample(1, {{"name", text_at(status, "name")},
                     {"version", text_at(status, "version")},
                     {"mode", text_at(status, "mode")},
                     {"kernel", text_at(status, "kernel")}});
  metrics.family("uptime_seconds", "gauge", "Time since rldpd started");
  metrics.sample(status.at("uptime_s"));
  metrics.family("neighbors", "gauge", "Two-way links");
  metrics.sample(status.at("neighbors"));
  metrics.family("clients", "gauge", "Connections to the socket");
  metrics.sample(status.at("clients"));
  metrics.family("warnings", "gauge", "Warnings that status shows");
  metrics.sample(status.at("warnings").size());
  metrics.family("outdated_nodes", "gauge", "Nodes that are known to hold the network back");
  metrics.sample(status.value("outdated", Json::array()).size());
  metrics.family("interface_up", "gauge", "Whether an interface carries frames");
  for (const Json& interface : status.at("interfaces")) {
    metrics.sample(text_at(interface, "state") == "up" ? 1 : 0,
                   {{"interface", text_at(interface, "name")}});
  }
}

void expose_air(Exposition& metrics, const Json& interfaces) {
  metrics.family("air_busy_ratio", "gauge", "The share of the air that is in use");
  for (const Json& each : interfaces) {
    if (!has_known_rate(each)) continue;
    metrics.sample(each.at("air_busy"), {{"interface", text_at(each, "name")}});
  }
  metrics.family("broadcast_rate_bytes_per_second", "gauge", "The rate in use, or 0 if unknown");
  for (const Json& each : interfaces) {
    metrics.sample(number_at(each, "rate_mbps") * 1e6 / 8, {{"interface", text_at(each, "name")}});
  }
}

void expose_links(Exposition& metrics, const Json& neighbors) {
  metrics.family("link_quality_ratio", "gauge", "The share of frames that cross a link");
  for (const Json& neighbor : neighbors) {
    if (text_at(neighbor, "state") == "unproven") continue;
    for (const std::string direction : {"in", "out"}) {
      metrics.sample(neighbor.at("quality_" + direction), {{"neighbor", text_at(neighbor, "name")},
                                                           {"node", text_at(neighbor, "node")},
                                                           {"direction", direction}});
    }
  }
}

void expose_traffic(Exposition& metrics, const Json& report) {
  const auto samples = [&](const char* field) {
    for (const Json& row : report.at("traffic")) {
      metrics.sample(row.at(field), {{"source", text_at(row, "source")},
                                     {"node", row.value("node", "")},
                                     {"kind", text_at(row, "kind")},
                                     {"topic", text_at(row, "topic")},
                                     {"group", row.value("group", "")},
                                     {"port", row.contains("port") ? row["port"].dump() : ""}});
    }
  };
  metrics.family("traffic_bytes_per_second", "gauge", "Frames sent and heard here, by their use");
  samples("bytes_per_s");
  metrics.family("traffic_air_ratio", "gauge", "The share of the air that those frames take");
  if (has_known_rate(report)) samples("air_share");
}

}  // namespace

int stats(const Globals& globals, const StatsCommand& command) {
  client::Connection daemon(globals.socket);
  const Json counts = query(daemon, {{"op", "stats"}, {"describe", !globals.json}});
  if (globals.json) {
    print(json_line(counts));
  } else if (command.prometheus) {
    Exposition metrics;
    const Json status = query(daemon, {{"op", "status"}});
    expose_status(metrics, status);
    if (has_feature(status, "traffic")) expose_traffic(metrics, query(daemon, {{"op", "traffic"}}));
    expose_air(metrics, counts.value("interfaces", Json::array()));
    expose_links(metrics, query(daemon, {{"op", "neighbors"}}).at("neighbors"));
    for (const auto& counter : counts.at("meanings").items()) {
      metrics.family(counter.key() + "_total", "counter", counter.value());
      metrics.sample(counts.at(counter.key()));
    }
    print(metrics.text());
  } else {
    Columns table;
    for (const auto& counter : counts.at("meanings").items()) {
      table.add({counter.key(), counts.at(counter.key()).dump(), counter.value()});
    }
    print(table.text() + air_footer(counts));
  }
  return exit_ok;
}

}  // namespace rldp::cli
