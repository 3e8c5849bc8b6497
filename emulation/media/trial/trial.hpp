#pragma once

#include <map>
#include <set>

#include "emulation/media/trial/follower.hpp"
#include "emulation/media/trial/run_result.hpp"
#include "emulation/scenario/network.hpp"
#include "emulation/scenario/traffic.hpp"

namespace rldp::lab {

/// One thing for a medium to do. Steps of the same time come in the order of their kinds.
struct Step {
  enum class Kind : std::uint8_t {
    /// Put network().links_at(at) in force.
    change_links,
    /// Stop node `index`, which is running.
    stop,
    /// Start node `index` afresh. All nodes run at first without this step.
    start,
    /// Call end_warm_up().
    end_warm_up,
    /// Give message `index` to Senders, or call sent() or refused(). Its source is running.
    send,
  };

  Time at;
  Kind kind = Kind::send;
  std::size_t index = 0;
};

/// One run as every medium sees it: what to do and when, and the measure of what came of it.
/// A medium takes the steps, reports each delivery, runs on until end() and calls finish().
class Trial {
 public:
  /// The job outlives the trial. Throws what validate() does.
  explicit Trial(const Job& job);

  const Scenario& scenario() const { return scenario_; }
  const Network& network() const { return network_; }
  const Traffic& traffic() const { return traffic_; }
  const std::vector<Step>& steps() const { return steps_; }
  Time end() const { return Time{scenario_.length()}; }
  /// The end of the scenario's duration, or the last delivery so far if that is later.
  Time traffic_end() const { return traffic_end_; }
  const Flow& flow_of(MessageIndex message) const {
    return scenario_.flows[traffic_.messages()[message].flow];
  }
  /// If not, every flow goes to all nodes, with no receipts and no store.
  bool has_all_options() const { return has_all_options_; }
  /// Null unless the job follows a message.
  Follower* follower() { return follower_ ? &*follower_ : nullptr; }

  /// Totals are over all nodes since the start, with the earlier lives of restarted ones.
  void end_warm_up(const Stats& total) { warm_up_ = total; }
  void sent(MessageIndex message, Time now);
  void refused(MessageIndex message, Time now);
  /// One that was called sent waited at its source, and never left. It counts as refused.
  void withdrawn(MessageIndex message);
  void delivered(NodeIndex node, ByteView payload, Time now);
  void delivered_piece(NodeIndex node, ByteView payload, Time now);
  /// The message's source has got this node's receipt.
  void confirmed(MessageIndex message, NodeIndex node);
  /// The same, where deliveries are told as they happen, so that a false receipt can be known.
  void confirmed_in_order(MessageIndex message, NodeIndex node);
  /// A node's new life may get a message again. It still counts once.
  void restarted(NodeIndex node);
  RunResult finish(const Stats& total);

 private:
  /// What is known of one message at one node.
  struct Pair {
    bool awaited : 1 = false;
    bool seen : 1 = false;
    /// It has come, or a message that replaces it has.
    bool settled : 1 = false;
    bool owes_receipt : 1 = false;
  };

  /// What is known of one message.
  struct Fate {
    Time offered_at = never;
    bool refused = false;
    std::uint32_t audience = 0;
    std::uint32_t not_meant = 0;
    std::uint32_t receipts = 0;
    std::uint32_t in_time = 0;
    float slowest = -1;
    /// In a flow of latest values: its source's message before it.
    std::optional<MessageIndex> replaces;
  };

  /// Seconds, of the pairs of one flow or of all.
  struct Delays {
    std::vector<float> in_time;
    std::vector<float> late;

    void summarize(Tally& tally);
  };

  Pair& pair_of(MessageIndex message, NodeIndex node) {
    return pairs_[message * network_.size() + node];
  }
  bool asks_for_receipts(MessageIndex message) const;
  bool may_arrive(MessageIndex message, NodeIndex node) const;
  void arrive(MessageIndex message, NodeIndex node, Time now);
  void link_latest_values();
  /// False if the pair was settled already.
  bool settle(MessageIndex message, NodeIndex node, Time now);
  void count_flows(RunResult& result) const;
  void warn_of_short_run(RunResult& result) const;
  const Links& links_in_force(Time now);
  bool is_measured(MessageIndex message) const;

  const Scenario& scenario_;
  bool has_all_options_;
  Network network_;
  Traffic traffic_;
  std::vector<Step> steps_;
  std::vector<Fate> fates_;
  std::vector<Pair> pairs_;
  /// The pieces that each node has of each file.
  std::map<std::pair<MessageIndex, NodeIndex>, std::set<std::size_t>> pieces_;
  std::vector<Delays> delays_;
  Time traffic_end_;
  std::optional<Follower> follower_;
  Links links_;
  std::ptrdiff_t links_change_ = -1;
  Stats warm_up_;
  RunResult result_;
};

}  // namespace rldp::lab
