#include "emulation/media/hosts/host_list.hpp"

#include "emulation/scenario/parameters.hpp"
#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

Host read_host(const std::vector<std::string_view>& words, std::size_t line) {
  Host host{std::string(words[0])};
  if (words[0].starts_with('-') || words[0].find_first_of("=,") != words[0].npos) {
    throw TextError(line, in_quotes(words[0]) + " is not a host; give one a line, as pi@node1");
  }
  for (const std::string_view word : std::span(words).subspan(1)) {
    const std::size_t equals = word.find('=');
    const std::string key = lower_case(word.substr(0, equals));
    std::string* field = key == "socket"      ? &host.socket
                         : key == "interface" ? &host.interface
                         : key == "lab"       ? &host.lab
                                              : nullptr;
    if (!field || equals == word.npos || equals + 1 == word.size()) {
      throw TextError(line, in_quotes(word) + " is not socket=PATH, interface=IF or lab=PATH");
    }
    *field = word.substr(equals + 1);
  }
  if (!host.socket.empty() && !host.interface.empty()) {
    throw TextError(line, "give socket= for a running daemon or interface= to start one, not both");
  }
  return host;
}

Graph everyone_in_range(const std::vector<Host>& hosts) {
  Graph graph;
  for (NodeIndex from = 0; from < hosts.size(); ++from) {
    graph.names.push_back(hosts[from].destination);
    for (NodeIndex to = 0; to < hosts.size(); ++to) {
      if (to != from) graph.links.push_back({from, to});
    }
  }
  return graph;
}

}  // namespace

std::vector<Host> read_hosts(std::string_view text) {
  std::vector<Host> hosts;
  std::size_t number = 0;
  for (const std::string_view line : lines_of(text)) {
    ++number;
    const auto words = split(line.substr(0, line.find('#')), " \t");
    if (words.empty()) continue;
    if (hosts.size() == max_hosts) throw TextError(number, "it lists more than 250 hosts");
    for (const Host& host : hosts) {
      if (host.destination == words[0])
        throw TextError(number, in_quotes(words[0]) + " is listed twice");
    }
    hosts.push_back(read_host(words, number));
    if (hosts.back().interface.empty() != hosts.front().interface.empty()) {
      throw TextError(number,
                      "give interface= for all hosts or none: daemons that a run starts have a "
                      "key of their own");
    }
  }
  if (hosts.size() < 2) throw TextError(0, "it must list at least two hosts");
  return hosts;
}

void fit_to_hosts(Scenario& scenario, const std::vector<Host>& hosts, bool mask) {
  for (const ScenarioEvent& event : scenario.events) {
    const bool splits = event.action == Action::split || event.action == Action::join;
    if (splits && !mask) throw std::runtime_error("a split needs --mask");
    if (!splits && hosts.front().interface.empty()) {
      throw std::runtime_error("stopping a node needs a daemon of the run's own: give interface=");
    }
  }
  if (!mask) {
    scenario.layout = everyone_in_range(hosts);
    scenario.links.clear();
    return;
  }
  if (node_count(scenario.layout) == hosts.size()) return;
  const auto* grid = std::get_if<Grid>(&scenario.layout);
  if (!std::holds_alternative<Area>(scenario.layout) && !(grid && grid->rows == 1)) {
    throw std::runtime_error("the layout has " + std::to_string(node_count(scenario.layout)) +
                             " nodes, and there are " + std::to_string(hosts.size()) + " hosts");
  }
  set_parameter(scenario, "nodes", static_cast<double>(hosts.size()));
}

}  // namespace rldp::lab
