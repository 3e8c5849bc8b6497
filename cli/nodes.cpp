#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/exit_status.hpp"
#include "cli/query.hpp"
#include "cli/terminal.hpp"

namespace rldp::cli {
namespace {

std::string node_table(const Json& nodes) {
  if (nodes.empty()) return "No other node is known. 'rldpctl doctor' looks for the cause.\n";
  std::vector<Json> sorted(nodes.begin(), nodes.end());
  std::ranges::stable_sort(sorted, {}, [](const Json& node) {
    return std::pair(node.at("reachable").get<bool>(), node.at("warnings").empty());
  });
  Columns table;
  table.add({"NAME", "NODE", "STATE", "HEARD", "VERSION", "WARNINGS"});
  std::size_t reachable = 0;
  for (const Json& node : sorted) {
    std::vector<std::string> causes;
    for (const Json& warning : node.at("warnings")) {
      const auto line = warning.get<std::string>();
      causes.push_back(line.substr(0, line.find("; ")));
    }
    const bool is_reachable = node.at("reachable");
    reachable += is_reachable ? 1 : 0;
    const std::string version = text_at(node, "version");
    table.add({text_at(node, "name"), text_at(node, "node"), is_reachable ? "in reach" : "GONE",
               is_reachable ? "now" : time_in_words(number_at(node, "last_heard_s")) + " ago",
               version.empty() ? "-" : version, fmt::to_string(fmt::join(causes, "; "))});
  }
  return table.text() + fmt::format("\nIn reach: {} of {}.\n", reachable, sorted.size());
}

}  // namespace

int nodes(const Globals& globals, const NodesCommand& command) {
  client::Connection daemon(globals.socket);
  require_report(daemon, "nodes");
  for (const std::string& node : command.forget) query(daemon, {{"op", "forget"}, {"node", node}});
  const Json report = query(daemon, {{"op", "nodes"}});
  print(globals.json ? json_line(report) : node_table(report.at("nodes")));
  return exit_ok;
}

}  // namespace rldp::cli
