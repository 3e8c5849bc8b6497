#pragma once

#include <gmock/gmock.h>

#include <map>
#include <set>

#include "emulation/media/sim/simulator.hpp"
#include "protocol/wire/body.hpp"

namespace rldp {
inline void PrintTo(const Gap& gap, std::ostream* out) {
  *out << gap.first << " to " << gap.last << " of " << gap.source;
}
}  // namespace rldp

namespace rldp::test {

using namespace std::chrono_literals;
using lab::NodeIndex;

/// A simulated network that checks every event: a message that is wrong, comes twice, out of order,
/// after its lifetime, to a node that it does not name or beside a gap that names it fails the
/// test, whatever else the test asks.
class Mesh : public lab::Simulator {
 public:
  using MessageId = std::pair<NodeId, Sequence>;

  /// What one node has got in its present life.
  struct Heard {
    std::map<MessageId, Time> delivered;
    std::vector<MessageId> in_order;
    std::map<NodeId, Sequence> last_in_order;
    std::vector<Gap> gaps;
    /// Who has confirmed each of its messages.
    std::map<Sequence, std::set<NodeId>> receipts;

    bool is_in_gap(MessageId id) const;
  };

  explicit Mesh(std::string_view mode = "reliable", std::uint64_t seed = 1);

  /// New nodes take this.
  EngineConfig config;
  /// How far past its lifetime a message may come: the time in transit that no node can see.
  Duration age_error = 10ms;
  /// A faulty node can cause a gap that the true source later undoes.
  bool has_faulty_node = false;
  /// Past the bounds of marks, or beside an older node, a gap may name only others' messages.
  bool checks_whom_gaps_are_for = false;
  /// Each adds nodes, linked only to each other, and returns the first one's index.
  NodeIndex add_chain(std::size_t count, const lab::LinkModel& link = {});
  NodeIndex add_cluster(std::size_t count, const lab::LinkModel& link = {});
  void warm_up() { run_for(5s); }

  /// Sends bytes of this length as soon as the node can take them.
  void post(NodeIndex node, std::size_t bytes = 100, const MessageOptions& options = {});
  /// Posts at even intervals, running the network in between.
  void post_many(NodeIndex node, int count, Duration interval, std::size_t bytes = 100,
                 const MessageOptions& options = {});
  /// Sends now, if the node can take it.
  bool offer(NodeIndex node, std::size_t bytes = 100, const MessageOptions& options = {});

  /// Has the node subscribe to the topic of all that is posted, or stop.
  void listen(NodeIndex node, bool listens = true);
  static MessageOptions only_listeners(MessageOptions options = {});
  static MessageOptions to(const std::vector<NodeIndex>& nodes, MessageOptions options = {});
  bool is_for(NodeIndex node, const Message& message);

  /// A node that the simulator does not run has sent this.
  void note_sent(const std::shared_ptr<const Message>& message);

  const Heard& heard(NodeIndex node);
  std::size_t count(NodeIndex node) { return heard(node).delivered.size(); }
  /// Every message that a node has taken since forget_sent().
  const std::map<MessageId, Time>& sent() const { return sent_; }
  const Message& original(MessageId id) const { return *originals_.at(id); }
  /// The share of sent() that a node got within this time of being posted. A test may pick by size.
  double share_within(NodeIndex node, Duration limit, std::optional<std::size_t> bytes = {});
  void forget_sent() { sent_.clear(); }
  /// Whether every running node has all of sent() that is for it, and nothing waits to be sent.
  bool all_arrived();
  bool all_arrive_within(Duration limit);
  /// Forgets all that was sent and heard, to keep a long run's memory level.
  void forget_all();

  std::optional<NeighborReport> neighbor(NodeIndex node, NodeIndex other);
  NodeId id_of(NodeIndex node) { return engine(node).id(); }
  const Stats& stats(NodeIndex node) { return engine(node).stats(); }

 private:
  Bytes draw_payload(std::size_t bytes);
  void check(NodeIndex node, const Event& event);
  void check_delivery(NodeIndex node, const Delivery& delivery);
  void check_receipt(NodeIndex node, const Receipt& receipt);
  void check_whom_it_is_for(NodeIndex node, const Gap& gap);
  Heard& life_of(NodeIndex node);

  testing::ScopedTrace trace_;
  Random payloads_;
  std::set<NodeIndex> listeners_;
  std::set<std::pair<NodeIndex, MessageId>> durable_delivered_;
  std::map<NodeId, Heard> lives_;
  std::map<MessageId, Time> sent_;
  std::map<MessageId, std::shared_ptr<const Message>> originals_;
};

/// A node that holds the key and says whatever a test has it say.
class Script {
 public:
  AlgorithmFactory algorithm();
  void say(wire::Body body) { stage_->lines.push_back(std::move(body)); }
  /// All that it has heard.
  const std::vector<wire::Advert>& squelches() const { return stage_->squelches; }

  struct Stage {
    std::deque<wire::Body> lines;
    std::vector<wire::Advert> squelches;
  };

 private:
  std::shared_ptr<Stage> stage_ = std::make_shared<Stage>();
};

/// For tests that hold in every mode.
class EveryMode : public testing::TestWithParam<std::string_view> {};

}  // namespace rldp::test
