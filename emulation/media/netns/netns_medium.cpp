#include "emulation/media/netns/netns_medium.hpp"

#include "emulation/media/netns/testbed.hpp"
#include "emulation/media/trial/airtime_estimate.hpp"

namespace rldp::lab {
namespace {

/// The whole machine's, in ticks since it booted.
struct ProcessorTime {
  std::uint64_t all = 0;
  std::uint64_t idle = 0;
};

ProcessorTime read_processor_time() {
  std::ifstream file("/proc/stat");
  std::string heading;
  file >> heading;
  ProcessorTime time;
  // User, nice, system, idle, iowait, irq, softirq and steal.
  for (int field = 0; field < 8; ++field) {
    std::uint64_t ticks = 0;
    file >> ticks;
    time.all += ticks;
    if (field == 3 || field == 4) time.idle += ticks;
  }
  return time;
}

class MeasuredTestbed : public Testbed {
 public:
  MeasuredTestbed(const Job& job, Trial& trial, const MediumOptions& options)
      : Testbed(job, trial, options), measure_(trial) {}

  void warmed_up(const std::vector<Stats>& each) override {
    warm_ = each;
    measure_.end_warm_up(sum_of(each));
    at_first_ = read_processor_time();
  }
  void sent(MessageIndex message, Time now) override {
    measure_.sent(message, now);
    if (message + 1 == measure_.traffic().messages().size()) at_last_ = read_processor_time();
  }
  void refused(MessageIndex message, Time now) override { measure_.refused(message, now); }
  void withdrawn(MessageIndex message) override { measure_.withdrawn(message); }
  void delivered(NodeIndex node, ByteView payload, Time now) override {
    measure_.delivered(node, payload, now);
  }
  void confirmed(MessageIndex message, NodeIndex node) override {
    measure_.confirmed(message, node);
  }
  void restarted(NodeIndex node) override { measure_.restarted(node); }

  RunResult finish() {
    const std::vector<Stats> last = crew().read_stats();
    RunResult result = measure_.finish(sum_of(last));
    estimate_airtime(result, measure_, warm_, last);
    return result;
  }

  bool processors_were_full() const {
    return at_last_ && ratio(at_last_->idle - at_first_.idle, at_last_->all - at_first_.all) < 0.1;
  }

 private:
  Trial& measure_;
  std::vector<Stats> warm_;
  ProcessorTime at_first_;
  std::optional<ProcessorTime> at_last_;
};

}  // namespace

RunResult run_on_netns(const Job& job, const MediumOptions& options) {
  Trial trial(job);
  MeasuredTestbed testbed(job, trial, options);
  const std::string kernel = testbed.crew().station(0).status().kernel;
  testbed.crew().play(WallClock::now(), testbed);
  RunResult result = testbed.finish();
  result.loss_by = testbed.loss_by();
  result.kernel = kernel;
  for (std::string& warning : testbed.warnings()) result.warnings.push_back(std::move(warning));
  if (testbed.processors_were_full()) {
    result.warnings.emplace_back(
        "The processors were over 90% busy, so delays are partly this machine's; "
        "run fewer nodes or messages, or stop other work.");
  }
  return result;
}

}  // namespace rldp::lab
