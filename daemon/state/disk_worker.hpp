#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "daemon/state/store.hpp"

namespace rldp::daemon {

struct DiskJob {
  bool writes = false;
  /// Runs on the worker's thread, and again if its first transaction fails.
  std::function<void(Store&)> work;
  /// Runs on the loop's thread, once what was written is safe.
  std::function<void(const DiskJob&, Time now)> finish;
  Time added_at;

  // The worker fills these in.
  std::optional<DiskFault> fault;
  /// Set if the store was replaced by an empty one just before this job.
  std::optional<std::string> damage;
};

/// The thread that alone touches the store, so that a slow card never holds up the loop. Jobs run
/// and finish in their order, and those that wait together share one flush.
class DiskWorker {
 public:
  explicit DiskWorker(std::unique_ptr<Store> store);
  /// Runs the jobs that wait.
  ~DiskWorker();

  void add(DiskJob job);
  /// Readable while take_done() has something to give.
  int fd() const { return signal_.get(); }
  std::vector<DiskJob> take_done();

 private:
  void run();
  std::optional<DiskFault> attempt(std::span<DiskJob> jobs);
  void run_alone(DiskJob& job);

  std::unique_ptr<Store> store_;
  Descriptor signal_;
  std::mutex mutex_;
  std::condition_variable has_work_;
  std::vector<DiskJob> waiting_;
  std::vector<DiskJob> done_;
  bool is_stopping_ = false;
  std::thread thread_;
};

}  // namespace rldp::daemon
