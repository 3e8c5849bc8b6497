#include <cmath>
#include <set>

#include "emulation/scenario/scenario.hpp"
#include "emulation/system/text.hpp"
#include "protocol/base/audience.hpp"

namespace rldp::lab {
namespace {

constexpr std::size_t max_latest_bytes = 1200;

class Validator {
 public:
  explicit Validator(const Scenario& scenario)
      : scenario_(scenario), nodes_(node_count(scenario.layout)) {}

  void check() const {
    demand(nodes_ >= 2 && nodes_ <= max_nodes, "nodes columns rows layout",
           "a scenario has from 2 to 10,000 nodes, and this has " + std::to_string(nodes_));
    demand(to_seconds(scenario_.length()) <= max_run_seconds, "duration drain warm_up surge",
           "a run lasts at most a day");
    if (const auto* area = std::get_if<Area>(&scenario_.layout)) check_area(*area);
    check_radio();
    for (const LinkSetting& link : scenario_.links) {
      check_node(std::max(link.from, link.to), "links");
    }
    for (const UdpLink& link : scenario_.udp_links) {
      check_node(std::max(link.from, link.to), "udp_links");
    }
    for (std::size_t i = 0; i < scenario_.events.size(); ++i) {
      const std::string key = "events." + std::to_string(i);
      demand(scenario_.events[i].at <= scenario_.length(), key,
             "an event comes after the end of the run, which is at " +
                 number_text(to_seconds(scenario_.length())) + " s; raise the duration");
      for (const NodeIndex node : scenario_.events[i].nodes) check_node(node, key);
    }
    check_flows();
  }

 private:
  /// Blames the first of the keys that the scenario's file has.
  void demand(bool holds, const std::string& keys, const std::string& otherwise) const {
    if (holds) return;
    const ScenarioOrigin& origin = scenario_.origin;
    if (origin.file.empty()) throw std::runtime_error(otherwise);
    for (const std::string_view key : split(keys, " ")) {
      const auto line = origin.lines.find(std::string(key));
      if (line != origin.lines.end()) throw TextError(line->second, otherwise).in_file(origin.file);
    }
    throw TextError(0, otherwise).in_file(origin.file);
  }

  void check_node(NodeIndex node, const std::string& key) const {
    demand(node < nodes_, key + " layout",
           "the scenario names node " + std::to_string(node) + ", but has only " +
               std::to_string(nodes_) + " nodes");
  }

  void check_area(const Area& area) const {
    const std::string keys = "min_speed max_speed speed layout";
    demand(area.min_speed <= area.max_speed, keys, "min_speed is above max_speed");
    demand(area.min_speed > 0 || area.max_speed == 0, keys,
           "random waypoint has no steady state at a min_speed of 0; give 0.1 or more");
    const double travelled = area.max_speed * to_seconds(scenario_.length());
    demand(static_cast<double>(area.nodes) * travelled / side_of(area, scenario_.range) <= 1e7,
           keys, "the nodes would cross the square over 10 million times; slow them down");
  }

  void check_radio() const {
    demand(!scenario_.chooses_rate || scenario_.radio != RadioKind::paper, "link_mbps radio",
           "the paper radio has one rate; for link_mbps \"auto\", set radio to ofdm");
  }

  void check_flows() const {
    demand(scenario_.flows.size() <= max_flows, "traffic", "a scenario has at most 16 flows");
    std::set<std::string> names;
    double messages = 0;
    int latest_flows = 0;
    for (const Flow& flow : scenario_.flows) {
      const std::string keys = "traffic." + flow.name + " traffic duration";
      demand(names.insert(flow.label()).second, keys,
             "two flows are named " + in_quotes(flow.label()) + "; give each its own 'name'");
      latest_flows += flow.options.latest ? 1 : 0;
      demand(latest_flows <= 1, keys, "all flows share a topic, so only one may be 'latest'");
      check_flow(flow, keys);
      messages += static_cast<double>(source_count(scenario_, flow)) * messages_from_each(flow);
    }
    demand(messages <= max_messages && messages * static_cast<double>(nodes_) <= max_pairs,
           "traffic duration",
           "a run has at most 2 million messages, and 200 million times nodes; "
           "use a shorter duration and more runs");
  }

  void check_flow(const Flow& flow, const std::string& keys) const {
    for (const NodeIndex node : flow.from) check_node(node, keys);
    demand((flow.rate > 0 || flow.count > 0) && scenario_.duration > Duration{}, keys,
           "the rate and the duration must be above 0");
    demand(flow.min_bytes <= flow.max_bytes, keys, "the least size is above the greatest");
    demand(flow.min_bytes >= min_message_bytes && (!flow.has_files() || flow.options.durable), keys,
           "messages must have from 4 bytes to 8 MiB; make a larger file 'durable'");
    demand(!flow.options.latest || flow.max_bytes <= max_latest_bytes, keys,
           "a 'latest' message must fit one packet; give it at most 1,200 bytes");
    check_options(flow, keys);
    check_timing(flow, keys);
  }

  void check_options(const Flow& flow, const std::string& keys) const {
    for (const NodeIndex node : flow.to) check_node(node, keys);
    for (const NodeIndex node : flow.listeners) check_node(node, keys);
    demand(flow.to.size() <= max_addressees, keys,
           "'to' names at most 64 nodes; for more, give 'listeners' and 'only_subscribers'");
    demand(flow.to.empty() || (flow.listeners.empty() && !flow.only_subscribers), keys,
           "give 'to', or 'listeners' and 'only_subscribers', not both");
    demand(!flow.only_subscribers || !flow.listeners.empty(), keys,
           "'only_subscribers' needs the nodes that subscribe; give them as 'listeners'");
    demand(!flow.options.latest || (flow.to.empty() && !flow.options.durable), keys,
           "a 'latest' flow cannot have 'to' or be 'durable'; leave one out");
    demand(!flow.has_files() || !flow.options.receipts, keys,
           "the lab takes no 'receipts' for files past 8 MiB; leave them out");
  }

  void check_timing(const Flow& flow, const std::string& keys) const {
    const std::string name = in_quotes(flow.label());
    const double seconds = to_seconds(scenario_.duration - flow.start_after);
    demand(seconds > 0, keys,
           name + " would start after the traffic ends; lower start_after or raise the duration");
    demand(flow.burst_messages == 1 || flow.rate > 0, keys,
           name + " has no rate to space its bursts by; give it a 'rate'");
    demand(flow.burst_rate == 0 || flow.burst_rate >= flow.rate, keys,
           "the burst_rate of " + name + " is below its mean rate; raise it, or leave it out");
    if (flow.count == 0) return;
    demand(flow.seconds_until(flow.count - 1, flow.rate) < seconds, keys,
           "at its rate, the count of " + name +
               " outlasts the duration; raise the rate or the duration");
  }

  double messages_from_each(const Flow& flow) const {
    if (flow.count > 0) return static_cast<double>(flow.count);
    const Surge& surge = scenario_.surge;
    const Duration usual = scenario_.duration + (surge.rate > 0 ? surge.recovery : Duration{});
    // The surge, the recovery and the measured traffic may each end just after a whole burst.
    const std::size_t spare = (flow.burst_messages - 1) * (surge.rate > 0 ? 3 : 1);
    return std::ceil(flow.rate * to_seconds(usual) + surge.rate * to_seconds(surge.duration)) +
           static_cast<double>(spare);
  }

  const Scenario& scenario_;
  std::size_t nodes_;
};

}  // namespace

void validate(const Scenario& scenario) {
  Validator(scenario).check();
}

}  // namespace rldp::lab
