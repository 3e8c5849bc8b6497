#pragma once

#include "protocol/air/outlets.hpp"
#include "protocol/measure/plan.hpp"

namespace rldp::measure {

/// One measurement of this node's links, an interface at a time. It sends each train of the plan,
/// and then asks the neighbours what they heard until all have answered or are given up.
class Measurer {
 public:
  /// Test frames are sealed by `voice`, whose id is `alias`, with the key of `envelope`. Its MTU is
  /// this node's own.
  Measurer(NodeId alias, Link voice, Link::Envelope envelope, const Neighborhood& neighborhood,
           const Outlets& outlets, Time now);

  NodeId alias() const { return alias_; }
  void handle(const TallyAnswer& answer, ShortId from);
  void handle_time(Time now);
  /// For handle_time().
  Time deadline() const;

  Time frame_deadline(InterfaceIndex interface) const;
  /// Valid until the next call.
  std::optional<Frame> poll_frame(InterfaceIndex interface, Time now);
  Time query_deadline() const;
  std::optional<TallyQuery> poll_query(Time now);

  bool is_done() const { return plans_.empty(); }
  const Measurement& result() const { return result_; }

 private:
  void begin_train(Time now);
  void begin_asking(Time now);
  std::vector<std::size_t> awaited() const;
  ShortId id_of(std::size_t witness) const;

  NodeId alias_;
  Link voice_;
  Link::Envelope envelope_;
  Time started_;
  /// The first is under way.
  std::deque<Plan> plans_;
  Measurement result_;

  Train train_;
  TrainNumber train_number_ = 0;
  Time train_began_;
  std::size_t sent_ = 0;
  bool is_asking_ = false;
  /// When the next frame or query is due, and when sending or asking is given up.
  Time due_;
  Time ends_;
  Tallies tallies_;
  std::vector<Bytes> sealed_;
};

}  // namespace rldp::measure
