#include "emulation/media/netns/link_filter.hpp"

#include <fmt/format.h>

#include <cmath>

namespace rldp::lab {
namespace {

/// The kernel frees a link's deleted entries only when it collects, by default each second. Until
/// then they crowd one hash chain, and adding the next can fail, which spares a burst.
constexpr std::string_view rule_set = R"(table bridge air {
  map links { type ifname . ifname : verdict; }
  set lost_last { type ifname . ifname; flags dynamic, timeout; gc-interval 10ms; size 4000000; }
  chain forward {
    type filter hook forward priority 0; policy drop;
    iifname . oifname vmap @links
  }
}
)";

/// One class of the receiver's port for one sender, with netem as its queue.
std::string class_script(const std::string& device, NodeIndex sender) {
  return fmt::format(
      "class add dev {0} parent 1: classid 1:{1:x} htb rate 10gbit burst 1mb cburst 1mb quantum "
      "1514\n"
      "filter add dev {0} parent 1: prio 1 protocol all flower src_mac {2} classid 1:{1:x}\n",
      device, sender + 1, mac_address(sender));
}

std::string netem_script(const std::string& device, NodeIndex sender, const LinkModel& link) {
  const double good = 100 * loss_chance(link, false);
  const double bad = 100 * loss_chance(link, true);
  const std::string loss = good == bad ? fmt::format("random {:.6f}%", good)
                                       : fmt::format("gemodel {:.6f}% {:.6f}%", good, 100 - bad);
  return fmt::format("qdisc replace dev {} parent 1:{:x} netem limit 10000 delay {}us loss {}\n",
                     device, sender + 1, link.delay.count(), loss);
}

std::string root_script(const std::string& device) {
  return fmt::format("qdisc add dev {} root handle 1: htb\n", device);
}

bool choose_netem(const std::string& loss_by) {
  if (loss_by == "nftables") return false;
  try {
    // The bridge itself sends nothing, so it can take the trial.
    output_of({"tc", "-batch", "-"}, root_script(bridge_name) + class_script(bridge_name, 0) +
                                         netem_script(bridge_name, 0, {}));
    return true;
  } catch (const std::runtime_error& error) {
    if (loss_by.empty()) return false;
    throw std::runtime_error(fmt::format(
        "this kernel lacks sch_netem, sch_htb or cls_flower ({}); use --loss-by nftables",
        error.what()));
  }
}

/// Without root, netlink takes only about 200 kB at once, so a long script goes in parts.
void run_nft(std::string_view script) {
  constexpr std::size_t part_bytes = 30'000;
  while (!script.empty()) {
    const std::size_t length = std::min(script.find('\n', part_bytes), script.size() - 1) + 1;
    output_of({"nft", "-f", "-"}, script.substr(0, length));
    script.remove_prefix(length);
  }
}

long millionths(double chance) {
  return std::lround(chance * 1e6);
}

}  // namespace

LinkFilter::LinkFilter(const Namespaces& namespaces, const std::string& loss_by)
    : netem_(choose_netem(loss_by)) {
  try {
    run_nft(rule_set);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(std::string("cannot filter a bridge with nftables: ") + error.what());
  }
  if (!netem_) return;
  std::string script;
  for (NodeIndex node = 0; node < namespaces.size(); ++node) script += root_script(port_name(node));
  output_of({"tc", "-batch", "-"}, script);
}

std::string LinkFilter::verdict_for(const LinkModel& link, std::string& script) {
  const long good = millionths(loss_chance(link, false));
  const long bad = millionths(loss_chance(link, true));
  if (netem_ || good == 0) return "accept";
  const std::string chain = fmt::format("loss_{}_{}", good, bad);
  if (!chains_.insert(chain).second) return "goto " + chain;
  const auto draw = [](long limit) {
    return fmt::format("numgen random mod 1000000 <= {}", limit - 1);
  };
  const auto rule = [&](const std::string& text) {
    script += fmt::format("add rule bridge air {} {}\n", chain, text);
  };
  script += fmt::format("add chain bridge air {}\n", chain);
  if (good == bad) {
    rule(draw(good) + " drop");
  } else {
    rule("iifname . oifname @lost_last " + draw(bad) + " drop");
    rule("iifname . oifname @lost_last delete @lost_last { iifname . oifname } accept");
    rule(draw(good) + " add @lost_last { iifname . oifname } drop");
  }
  rule("accept");
  return "goto " + chain;
}

void LinkFilter::shape(const Ends& ends, const LinkModel& link, std::string& script) {
  const auto [known, fresh] = shaped_.try_emplace(ends, link);
  if (fresh) script += class_script(port_name(ends.second), ends.first);
  if (fresh || known->second != link)
    script += netem_script(port_name(ends.second), ends.first, link);
  known->second = link;
}

void LinkFilter::apply(const Links& links) {
  std::string shaping;
  std::string script;
  std::map<Ends, std::string> verdicts;
  for (NodeIndex from = 0; from < links.size(); ++from) {
    for (const Hop& hop : links[from]) {
      verdicts[{from, hop.to}] = verdict_for(hop.link, script);
      if (netem_) shape({from, hop.to}, hop.link, shaping);
    }
  }
  if (!shaping.empty()) output_of({"tc", "-batch", "-"}, shaping);
  const auto change = [&script](const char* verb, const auto& these, const auto& but_not) {
    for (const auto& [ends, verdict] : these) {
      const auto other = but_not.find(ends);
      if (other != but_not.end() && other->second == verdict) continue;
      script += fmt::format("{} element bridge air links {{ \"{}\" . \"{}\" : {} }}\n", verb,
                            port_name(ends.first), port_name(ends.second), verdict);
    }
  };
  change("delete", verdicts_, verdicts);
  change("add", verdicts, verdicts_);
  run_nft(script);
  verdicts_ = std::move(verdicts);
}

bool limit_rate(const Namespaces& namespaces, double bits_per_second) try {
  const std::string script =
      fmt::format("qdisc add dev {} root tbf rate {:.0f}bit burst 1600 limit 1000000\n",
                  interface_name, bits_per_second);
  for (NodeIndex node = 0; node < namespaces.size() && bits_per_second > 0; ++node) {
    output_of({"tc", "-batch", "-"}, script, namespaces.of(node));
  }
  return true;
} catch (const std::runtime_error&) {
  return false;
}

}  // namespace rldp::lab
