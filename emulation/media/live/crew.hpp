#pragma once

#include <map>

#include "emulation/media/live/live_node.hpp"
#include "emulation/media/trial/trial.hpp"

namespace rldp::lab {

/// Is told what happens as a crew takes a trial's steps. Times are the run's own.
class CrewObserver {
 public:
  virtual ~CrewObserver() = default;

  virtual void links_change(Time) {}
  virtual void warmed_up(const std::vector<Stats>& /*each_station*/) {}
  virtual void sent(MessageIndex, Time) {}
  virtual void refused(MessageIndex, Time) {}
  virtual void withdrawn(MessageIndex) {}
  virtual void delivered(NodeIndex, ByteView, Time) {}
  /// A source has got this node's receipt.
  virtual void confirmed(MessageIndex, NodeIndex) {}
  virtual void restarted(NodeIndex) {}
  /// At least every 100 ms. It may throw, to end the run.
  virtual void tick(Time) {}
};

/// The stations that one process drives in real time: all of a trial's nodes, or one of them.
class Crew {
 public:
  /// The trial outlives the crew. Its flows' topics are made from `topic`.
  Crew(const Trial& trial, std::string topic);

  /// Fills in what follows from the trial. The state folder is used only if a flow is durable.
  LiveNode& add(NodeIndex node, StationSettings settings);
  /// For a daemon that runs already, and has a name of its own.
  void rename(NodeIndex node, const std::string& name) { names_.at(node) = name; }
  LiveNode& station(NodeIndex node) { return stations_.at(node); }
  void start();

  /// Takes the steps that concern its stations, with Time{} at `origin`, until the trial's end.
  void play(WallClock::time_point origin, CrewObserver& observer);
  /// Goes on after play().
  void listen_until(Time end, CrewObserver& observer);

  /// In order of node.
  std::vector<Stats> read_stats();
  /// After play() and read_stats(): signs that this machine did not keep up.
  std::vector<std::string> load_warnings() const;

 private:
  Time now() const;
  FlowRequest request_for(std::size_t flow) const;
  void take_news(NodeIndex node, LiveNode& station, CrewObserver& observer);
  void offer(const Step& step, LiveNode& station, CrewObserver& observer);
  void take(const Step& step, CrewObserver& observer);

  const Trial& trial_;
  std::string topic_;
  /// Of all nodes' daemons.
  std::vector<std::string> names_;
  std::map<NodeIndex, LiveNode> stations_;
  WallClock::time_point origin_;
  std::size_t sends_ = 0;
  std::size_t late_sends_ = 0;
};

}  // namespace rldp::lab
