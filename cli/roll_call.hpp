#pragma once

#include <cstdint>
#include <map>
#include <rldp/client.hpp>
#include <string>
#include <vector>

namespace rldp::cli {

/// A name or a node from which a receipt is still due.
struct Absentee {
  std::string name;
  /// Empty if no node is known by the name.
  std::string node;
  /// A stable name for scripts: "no_receipt", "no_answer", "too_old" or "own_node".
  std::string reason;
};

/// Compares the nodes that have confirmed with those that should. It holds one entry for each node
/// that the daemon has named, so the daemon's bounds are its own.
class RollCall {
 public:
  enum class Standing : std::uint8_t { reachable, too_old, own };

  /// With no names, every reachable node is expected. A node has a new id after a restart, and
  /// `outlives_restarts` lets its later life confirm for the earlier one.
  RollCall(std::vector<std::string> names, bool outlives_restarts);

  void add_node(const std::string& name, const std::string& node, Standing standing);
  /// A node has confirmed once it has given a receipt for each message.
  void add_message() { ++messages_; }
  void add_receipt(const client::Receipt& receipt);

  std::uint64_t messages() const { return messages_; }
  bool has_confirmation() const;
  /// Whether a node that is not known yet could share one of the names.
  bool may_have_namesakes() const;
  std::vector<Absentee> absentees() const;
  /// For each name that was asked for and that several nodes have, the ids of those.
  std::map<std::string, std::vector<std::string>> shared_names() const;

 private:
  struct Entry {
    std::string name;
    std::string node;
    /// Not if it is known only from its receipts.
    bool is_expected = false;
    Standing standing = Standing::reachable;
    std::uint64_t receipts = 0;
  };
  using Entries = std::vector<const Entry*>;

  Entry& entry_for(const std::string& name, const std::string& node);
  Entries answering_to(const std::string& name) const;
  void add_absentees(const Entries& namesakes, std::vector<Absentee>& absent) const;

  std::vector<std::string> names_;
  bool outlives_restarts_;
  std::uint64_t messages_ = 0;
  std::map<std::string, Entry> by_node_;
};

}  // namespace rldp::cli
