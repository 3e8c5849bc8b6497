#pragma once

#include <future>

#include "emulation/media/live/crew.hpp"
#include "emulation/media/netns/capture.hpp"
#include "emulation/media/netns/link_filter.hpp"
#include "emulation/media/task/task.hpp"

namespace rldp::lab {

/// A trial's network, made of real daemons in namespaces, whose links follow the trial. As a
/// CrewObserver it measures nothing. See Namespaces for what it does to the process.
class Testbed : public CrewObserver {
 public:
  /// The job and the trial outlive it.
  Testbed(const Job& job, const Trial& trial, const MediumOptions& options,
          const std::vector<std::string>& daemon_flags = {});

  const Namespaces& namespaces() const { return namespaces_; }
  Crew& crew() { return crew_; }
  std::string loss_by() const { return filter_.loss_by(); }
  static std::string socket_of(NodeIndex node);

  void links_change(Time at) override { wanted_ = at; }
  void tick(Time now) override;

  /// What the kernel could not do as asked, and whether the links kept up.
  std::vector<std::string> warnings();

 private:
  const Job& job_;
  const Trial& trial_;
  std::ofstream pcap_file_;
  Namespaces namespaces_;
  LinkFilter filter_;
  bool rate_limited_;
  std::optional<Capture> capture_;
  Crew crew_;
  /// The time of the links that should be in force, of those that are, and of those on their way.
  Time wanted_;
  Time applied_;
  Time applying_;
  Duration worst_lag_{};
  /// On a thread of its own, as nft takes tens of milliseconds.
  std::future<void> update_;
};

}  // namespace rldp::lab
