#pragma once

#include <functional>
#include <map>
#include <set>
#include <vector>

#include "protocol/messages/message.hpp"
#include "protocol/stores/keys.hpp"

namespace rldp::stores {

/// Whose the held values are, by each start of a node, and so whose give way in a full store.
class Lives {
 public:
  /// Whether a node is known to be running near this one.
  using IsNear = std::function<bool(NodeId)>;

  void add(TopicKey key, const Message& value);
  void remove(TopicKey key, const Message& value);

  std::size_t count_of(NodeId node) const;
  /// The values of the nodes that have not gone. A node has gone when a later one has its name, or
  /// when it is not near and has been silent for a while.
  std::size_t count_of_present(const IsNear& is_near, Time now) const;
  /// Those of lives that a later one has followed come first, and then those of the lives that
  /// have been silent for longest. Never any of `self`.
  std::vector<TopicKey> first_to_give_way(NodeId self, std::size_t count) const;

 private:
  struct Life {
    std::string name;
    std::set<std::pair<Time, TopicKey>> values;

    Time last_sent() const { return values.rbegin()->first; }
  };

  /// For each name, when the last of its lives began to send.
  std::map<std::string_view, Time> last_starts() const;

  /// Only those that have values here.
  std::map<NodeId, Life> lives_;
};

}  // namespace rldp::stores
