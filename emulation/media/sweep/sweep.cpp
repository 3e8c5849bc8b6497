#include "emulation/media/sweep/sweep.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <mutex>
#include <set>
#include <thread>

#include "emulation/media/media.hpp"
#include "emulation/media/sweep/run_folder.hpp"
#include "emulation/scenario/parameters.hpp"

namespace rldp::lab {
namespace {

std::vector<Task> along_axis(const std::vector<Task>& points, const Axis& axis) {
  if (std::set(axis.values.begin(), axis.values.end()).size() < axis.values.size()) {
    throw std::runtime_error("a value of " + axis.parameter + " is given twice");
  }
  std::vector<Task> varied;
  for (const Task& point : points) {
    for (const double value : axis.values) {
      Task& task = varied.emplace_back(point);
      set_parameter(task.job.scenario, axis.parameter, value);
      task.settings.push_back({axis.parameter, value});
    }
  }
  return varied;
}

std::size_t usable_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
  return static_cast<std::size_t>(CPU_COUNT(&cores));
}

/// One line that is rewritten on a terminal, and a line now and then in a log.
class ProgressLine {
 public:
  ProgressLine(std::size_t total, bool wanted) : total_(total), wanted_(wanted) { show(); }
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() {
    if (wanted_ && terminal_) std::fputs("\r\x1b[K", stderr);
  }

  void advance() {
    ++done_;
    show();
  }

 private:
  using Clock = std::chrono::steady_clock;

  void show() {
    const auto now = Clock::now();
    const bool due = terminal_ || now - shown_ >= std::chrono::seconds(10);
    if (!wanted_ || !due || done_ == total_) return;
    shown_ = now;
    std::string line = fmt::format("{} of {} runs", done_, total_);
    if (done_ > 0) {
      const double each =
          std::chrono::duration<double>(now - start_).count() / static_cast<double>(done_);
      line += fmt::format(", about {:.0f} s left", each * static_cast<double>(total_ - done_));
    }
    std::fputs((terminal_ ? "\r\x1b[K" + line : line + "\n").c_str(), stderr);
  }

  std::size_t total_;
  bool wanted_;
  std::size_t done_ = 0;
  bool terminal_ = isatty(STDERR_FILENO) != 0;
  Clock::time_point start_ = Clock::now();
  Clock::time_point shown_ = start_;
};

std::vector<Record> records_for(const std::vector<Task>& tasks) {
  std::vector<Record> records;
  records.reserve(tasks.size());
  for (const Task& task : tasks) records.push_back({task});
  return records;
}

/// Fills in the results that may be resumed, and returns the records that still lack theirs.
std::vector<Record*> take_saved(std::vector<Record>& records, const Execution& execution) {
  const bool takes_other_builds = execution.resume == Resume::any_build;
  std::vector<Record*> pending;
  std::size_t of_other_builds = 0;
  for (Record& record : records) {
    std::optional<RunResult> saved;
    if (execution.resume != Resume::none) saved = saved_result(execution.folder, record.task);
    const bool of_other_build = saved && saved->build != build_of(record.task.medium);
    of_other_builds += of_other_build;
    if (saved && (takes_other_builds || !of_other_build)) {
      record.result = std::move(*saved);
    } else {
      pending.push_back(&record);
    }
  }
  if (pending.size() < records.size()) {
    fmt::print(stderr, "resuming: {} of {} runs are done\n", records.size() - pending.size(),
               records.size());
  }
  if (of_other_builds > 0) {
    fmt::print(
        stderr, "{} saved runs are from another build, and are {}\n", of_other_builds,
        takes_other_builds ? "kept; if the code has changed, give another --out" : "done again");
  }
  return pending;
}

void run_pending(const std::vector<Record*>& pending, const Execution& execution) {
  std::mutex mutex;
  std::size_t next = 0;
  std::string failure;
  ProgressLine progress(pending.size(), execution.progress);
  const auto work = [&] {
    std::unique_lock lock(mutex);
    while (next < pending.size() && failure.empty()) {
      Record& record = *pending[next++];
      const Job& job = record.task.job;
      lock.unlock();
      try {
        record.result = run_task(record.task);
        if (!execution.folder.empty()) save_record(execution.folder, record);
        lock.lock();
        progress.advance();
      } catch (const std::exception& error) {
        if (!lock) lock.lock();
        failure = fmt::format("{}, {}, seed {}: {}", job.scenario.name, job.algorithm, job.seed,
                              error.what());
      }
    }
  };
  const std::size_t usual = runs_in_real_time(pending.front()->task.medium) ? 1 : usable_cores();
  std::vector<std::jthread> workers(
      std::min(execution.jobs ? execution.jobs : usual, pending.size()));
  for (std::jthread& worker : workers) worker = std::jthread(work);
  workers.clear();
  if (!failure.empty()) throw std::runtime_error(failure);
}

}  // namespace

std::vector<Task> plan_tasks(const Sweep& sweep) {
  double count = static_cast<double>(sweep.scenarios.size() * sweep.algorithms.size()) *
                 static_cast<double>(sweep.runs);
  for (const Axis& axis : sweep.axes) count *= static_cast<double>(axis.values.size());
  if (count > max_tasks) {
    throw std::runtime_error("that is over 100,000 runs; split the sweep, and merge the parts");
  }
  std::vector<Task> points;
  points.reserve(sweep.scenarios.size());
  for (const Scenario& scenario : sweep.scenarios) {
    points.push_back({{scenario}, sweep.medium, {}, sweep.options});
  }
  for (const Axis& axis : sweep.axes) points = along_axis(points, axis);
  std::vector<Task> tasks;
  for (Task& point : points) {
    for (const std::string& algorithm : sweep.algorithms) {
      point.job.algorithm = algorithm;
      point.job.follow = sweep.follow;
      check_task(point);
      for (std::size_t run = 0; run < sweep.runs; ++run) {
        tasks.emplace_back(point).job.seed = sweep.first_seed + run;
        point.job.follow.clear();
      }
    }
  }
  return tasks;
}

std::vector<Record> run_tasks(const std::vector<Task>& tasks, const Execution& execution) {
  if (!execution.folder.empty()) prepare_folder(execution.folder);
  std::vector<Record> records = records_for(tasks);
  const std::vector<Record*> pending = take_saved(records, execution);
  if (!pending.empty()) run_pending(pending, execution);
  return records;
}

void print_commands(const std::vector<Task>& tasks, const Execution& execution) {
  prepare_folder(execution.folder);
  std::vector<Record> records = records_for(tasks);
  for (const Record* record : take_saved(records, execution)) {
    fmt::print("{}\n", hand_out(execution.folder, record->task));
  }
}

}  // namespace rldp::lab
