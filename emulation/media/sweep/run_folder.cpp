#include "emulation/media/sweep/run_folder.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "emulation/research/rivals/algorithms.hpp"
#include "emulation/system/files.hpp"
#include "emulation/system/fingerprint.hpp"
#include "emulation/system/process.hpp"

namespace rldp::lab {
namespace {

std::string task_key(const Task& task) {
  return fingerprint(task_json(task));
}

std::filesystem::path file_for(const std::filesystem::path& folder, const Task& task) {
  return folder / (task_key(task) + ".json");
}

std::vector<std::filesystem::path> json_files(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files;
  if (!std::filesystem::is_directory(folder)) return files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::filesystem::path& path = entry.path();
    const bool hidden = path.filename().string().starts_with('.');
    if (path.extension() == ".json" && !hidden) files.push_back(path);
  }
  std::sort(files.begin(), files.end());
  return files;
}

void sort_records(std::vector<Record>& records) {
  const auto algorithms = algorithm_names();
  const auto order = [&algorithms](const Task& task) {
    std::vector<double> values;
    values.reserve(task.settings.size());
    for (const Override& setting : task.settings) values.push_back(setting.value);
    const auto rank = std::find(algorithms.begin(), algorithms.end(), task.job.algorithm);
    return std::tuple(task.job.scenario.name, values, task.medium, rank, task.job.algorithm,
                      task.job.seed);
  };
  std::stable_sort(records.begin(), records.end(),
                   [&](const Record& a, const Record& b) { return order(a.task) < order(b.task); });
}

}  // namespace

void prepare_folder(const std::filesystem::path& folder) {
  make_folder(folder / "runs");
}

void save_record(const std::filesystem::path& folder, const Record& record) {
  write_file(file_for(folder / "runs", record.task), record_json(record));
}

std::optional<RunResult> saved_result(const std::filesystem::path& folder, const Task& task) try {
  return parse_file(file_for(folder / "runs", task), parse_record).result;
} catch (const std::runtime_error&) {
  return std::nullopt;
}

std::string hand_out(const std::filesystem::path& folder, const Task& task) {
  const std::filesystem::path whole = std::filesystem::absolute(folder);
  make_folder(whole / "tasks");
  const std::filesystem::path file = file_for(whole / "tasks", task);
  write_file(file, task_json(task));
  return shell_word(own_program().string()) + " job " + shell_word(file.string()) + " --out " +
         shell_word(whole.string());
}

Gathered gather(const std::vector<std::filesystem::path>& folders) {
  Gathered gathered;
  std::map<std::string, std::string> build_by_key;
  std::set<std::string> handed_out;
  for (const auto& folder : folders) {
    if (!std::filesystem::is_directory(folder / "runs")) {
      throw std::runtime_error(folder.string() + " has no runs/; give a folder that --out made");
    }
    for (const auto& file : json_files(folder / "tasks")) handed_out.insert(file.stem());
    for (const auto& file : json_files(folder / "runs")) {
      Record record = parse_file(file, parse_record);
      const auto [first, fresh] = build_by_key.emplace(task_key(record.task), record.result.build);
      gathered.outranked += first->second != record.result.build;
      if (fresh) gathered.records.push_back(std::move(record));
    }
  }
  for (const std::string& key : handed_out) gathered.missing += !build_by_key.contains(key);
  sort_records(gathered.records);
  return gathered;
}

}  // namespace rldp::lab
