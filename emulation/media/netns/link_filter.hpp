#pragma once

#include <map>
#include <set>

#include "emulation/media/netns/namespaces.hpp"

namespace rldp::lab {

/// Makes the bridge act as the air. nftables decides who hears whom. Loss is drawn for each
/// receiver: by netem, which also delays, or else by nftables, which cannot.
class LinkFilter {
 public:
  /// `loss_by` is "netem", "nftables", or empty for netem where the kernel has it. At first no node
  /// hears any other.
  LinkFilter(const Namespaces& namespaces, const std::string& loss_by);

  std::string loss_by() const { return netem_ ? "netem" : "nftables"; }
  /// Changes only what differs.
  void apply(const Links& links);

 private:
  using Ends = std::pair<NodeIndex, NodeIndex>;

  std::string verdict_for(const LinkModel& link, std::string& script);
  void shape(const Ends& ends, const LinkModel& link, std::string& script);

  bool netem_;
  std::map<Ends, std::string> verdicts_;
  std::set<std::string> chains_;
  std::map<Ends, LinkModel> shaped_;
};

/// Limits how fast each node sends. Returns false if the kernel has no token bucket.
bool limit_rate(const Namespaces& namespaces, double bits_per_second);

}  // namespace rldp::lab
