#pragma once

#include <set>

#include "tests/protocol/mesh.hpp"

namespace rldp::test {

/// A node that the simulator does not run, such as one of an earlier version.
class Guest {
 public:
  virtual ~Guest() = default;
  /// Runs itself and the mesh.
  virtual void run_for(Duration time) = 0;
  /// No loss takes the link away.
  virtual void set_link(NodeIndex node, std::optional<double> loss) = 0;
  virtual void offer(std::size_t bytes, const MessageOptions& options) = 0;
  virtual bool has_delivered(Mesh::MessageId id) const = 0;
};

/// Loss, bursts, reordering, duplicates, changing links, long splits, freezes and restarts, among
/// nodes with uneven rates, hidden queues, second interfaces, small stores and catch-up times, all
/// drawn from a seed.
class Storm {
 public:
  Storm(std::string_view mode, std::uint64_t seed);

  Mesh& mesh() { return mesh_; }
  void invite(std::unique_ptr<Guest> guest) { guest_ = std::move(guest); }

  void rage();
  /// Joins all nodes again, over fast links that may still lose a little, and checks the promises.
  void expect_recovery();

 private:
  static constexpr std::chrono::seconds longest_catch_up{60};

  void add_node();
  void restart(NodeIndex node);
  void run_for(Duration time);
  void disturb(NodeIndex node, double draw);
  void heal();
  void expect_ordered_subscribers_up_to_date();
  void expect_each_delivered_in_a_gap_or_expired();
  void expect_each_durable_message_on_disk();
  /// A message that no running node has got leaves no trace, or only a hole that none can fill.
  bool is_known(Mesh::MessageId id);
  bool is_due(NodeIndex node, Mesh::MessageId id);

  lab::SimulatedInterface any_interface();
  MessageOptions any_options();
  MessageOptions with_any_audience(MessageOptions options);
  lab::Attachment any_way(NodeIndex node) { return ways_[node][random_.below(ways_[node].size())]; }
  NodeIndex any_node() { return static_cast<NodeIndex>(random_.below(mesh_.size())); }
  std::size_t any_size();
  void change_link(NodeIndex node);
  void split_at(NodeIndex border);

  Mesh mesh_;
  Random random_;
  /// Without long jitter, hidden queues or very slow interfaces.
  bool is_steady_;
  bool has_small_stores_;
  bool has_audiences_;
  bool has_disks_;
  std::unique_ptr<Guest> guest_;
  std::vector<std::vector<lab::Attachment>> ways_;
  std::vector<Time> started_;
  std::map<Mesh::MessageId, Time> sent_in_storm_;
};

/// RLDP_STORMS=5000 asks for a long run, and RLDP_FIRST_STORM for the seed to begin with.
std::pair<std::uint64_t, std::uint64_t> storm_seeds(std::uint64_t usual_count = 60);

}  // namespace rldp::test
