#include "daemon/state/disk_worker.hpp"

#include <pthread.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <csignal>
#include <iterator>
#include <utility>

#include "lib/config/failure.hpp"

namespace rldp::daemon {

DiskWorker::DiskWorker(std::unique_ptr<Store> store)
    : store_(std::move(store)), signal_(::eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) {
  if (!signal_) throw Failure("cannot start the store: " + error_text() + "; raise rldpd's limits");
  // The thread inherits this mask, which leaves every signal to the loop.
  sigset_t all;
  sigset_t before;
  ::sigfillset(&all);
  ::pthread_sigmask(SIG_BLOCK, &all, &before);
  thread_ = std::thread([this] { run(); });
  ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

DiskWorker::~DiskWorker() {
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  has_work_.notify_one();
  thread_.join();
}

void DiskWorker::add(DiskJob job) {
  const std::lock_guard lock(mutex_);
  waiting_.push_back(std::move(job));
  has_work_.notify_one();
}

std::vector<DiskJob> DiskWorker::take_done() {
  eventfd_t count = 0;
  ::eventfd_read(signal_.get(), &count);
  const std::lock_guard lock(mutex_);
  return std::exchange(done_, {});
}

void DiskWorker::run() {
  std::unique_lock lock(mutex_);
  while (true) {
    has_work_.wait(lock, [this] { return is_stopping_ || !waiting_.empty(); });
    if (waiting_.empty()) return;
    std::vector<DiskJob> jobs = std::exchange(waiting_, {});
    lock.unlock();
    // One job's fault must not fail the others.
    if (jobs.size() == 1 || attempt(jobs)) {
      for (DiskJob& job : jobs) run_alone(job);
    }
    lock.lock();
    std::ranges::move(jobs, std::back_inserter(done_));
    ::eventfd_write(signal_.get(), 1);
  }
}

std::optional<DiskFault> DiskWorker::attempt(std::span<DiskJob> jobs) {
  const auto work = [&] {
    for (const DiskJob& job : jobs) job.work(*store_);
  };
  try {
    if (std::ranges::any_of(jobs, &DiskJob::writes)) {
      store_->write(jobs.back().added_at, work);
    } else {
      work();
    }
    return std::nullopt;
  } catch (const DiskFault& fault) {
    return fault;
  }
}

void DiskWorker::run_alone(DiskJob& job) {
  job.fault = attempt({&job, 1});
  if (!job.fault || job.fault->kind() != DiskFault::Kind::damaged) return;
  try {
    job.damage = store_->set_aside(*job.fault);
    job.fault = attempt({&job, 1});
  } catch (const DiskFault& fault) {
    job.fault = fault;
  }
}

}  // namespace rldp::daemon
