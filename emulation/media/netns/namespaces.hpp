#pragma once

#include <string>
#include <vector>

#include "emulation/scenario/link_model.hpp"
#include "emulation/system/process.hpp"

namespace rldp::lab {

/// A bridge has at most 1,023 ports.
inline constexpr std::size_t max_namespaces = 1000;

inline constexpr const char* bridge_name = "air";
/// In each node's namespace.
inline constexpr const char* interface_name = "mesh0";
/// A file system of this process's own, which ends with it.
inline constexpr const char* private_folder = "/run";

/// The bridge's end of a node's link.
std::string port_name(NodeIndex node);
std::string mac_address(NodeIndex node);

/// A network namespace for each node, all joined by a bridge that repeats every frame. The process
/// moves for good into namespaces of its own, so it must have no other thread yet. Nothing has a
/// name outside: it all ends with the last process, however that ends.
class Namespaces {
 public:
  explicit Namespaces(std::size_t nodes);

  std::size_t size() const { return nodes_.size(); }
  int of(NodeIndex node) const { return nodes_[node].get(); }
  /// Whether it took a user namespace, for want of root.
  bool unprivileged() const { return unprivileged_; }

  /// Sockets that do not block, for the protocol's EtherType. The bridge's hears each frame once,
  /// before any loss.
  Descriptor packet_socket(NodeIndex node) const;
  static Descriptor bridge_socket();

 private:
  bool unprivileged_;
  Descriptor hub_;
  std::vector<Descriptor> nodes_;
};

}  // namespace rldp::lab
