#include "emulation/media/task/task.hpp"

#include <cmath>

#include "emulation/scenario/formats/scenario_file.hpp"
#include "emulation/system/json_output.hpp"

namespace rldp::lab {
namespace {

/// Gives each field of a result but its counters, with its key, to both the writer and the reader.
template <typename Result, typename Visit>
void visit_result(Result& result, const Visit& visit) {
  visit("nodes", result.nodes);
  visit("seconds", result.seconds);
  visit("messages", result.messages);
  visit("refused", result.refused);
  visit("pairs", result.pairs);
  visit("pairs_refused", result.pairs_refused);
  visit("pairs_delivered", result.pairs_delivered);
  visit("pairs_within_2s", result.pairs_within_2s);
  visit("wrong", result.wrong);
  visit("repeated", result.repeated);
  visit("delay_p50_s", result.delay_p50);
  visit("delay_p90_s", result.delay_p90);
  visit("delay_p99_s", result.delay_p99);
  visit("curve", result.curve);
  visit("node_pairs", result.node_pairs);
  visit("node_delivered", result.node_delivered);
  visit("texts_at_last_node", result.texts_at_last_node);
  visit("warm_up_frames", result.warm_up_frames);
  visit("loss_by", result.loss_by);
  visit("build", result.build);
  visit("kernel", result.kernel);
  visit("clock_error_s", result.clock_error);
  visit("warnings", result.warnings);
}

template <typename Options, typename Visit>
void visit_options(Options& options, const Visit& visit) {
  visit("loss_by", options.loss_by);
  visit("pcap", options.pcap);
  visit("hosts_file", options.hosts_file);
  visit("ssh", options.ssh);
  visit("mask", options.mask);
}

void read_value(const JsonNode& node, std::uint64_t& value) {
  value = node.count();
}

void read_value(const JsonNode& node, double& value) {
  value = node.number();
}

void read_value(const JsonNode& node, bool& value) {
  value = node.boolean();
}

void read_value(const JsonNode& node, std::string& value) {
  value = node.name();
}

template <typename Item>
void read_value(const JsonNode& node, std::vector<Item>& values) {
  for (const JsonNode& item : node.items()) read_value(item, values.emplace_back());
}

auto field_reader(const JsonNode& object) {
  return [&object]<typename Value>(const char* key, Value& value) {
    if constexpr (std::is_same_v<Value, double>) {
      value = std::nan("");  // JSON has null in its place.
      if (!object.find(key)) return;
    }
    read_value(object.at(key), value);
  };
}

auto field_writer(Json& object) {
  return [&object](const char* key, const auto& value) { object[key] = value; };
}

Json task_object(const Task& task) {
  Json object{{"version", results_version},      {"medium", task.medium},
              {"algorithm", task.job.algorithm}, {"seed", task.job.seed},
              {"settings", Json::object()},      {"options", Json::object()}};
  for (const Setting& setting : task.settings) object["settings"][setting.name] = setting.value;
  visit_options(task.options, field_writer(object["options"]));
  object["scenario"] = Json::parse(scenario_json(task.job.scenario));
  return object;
}

Task read_task(const JsonNode& root) {
  if (root.at("version").number() != results_version) {
    root.at("version").refuse("this rldp-lab reads tasks and results of version 1 only");
  }
  Task task{{read_scenario_json(root.at("scenario")).scenario, root.at("algorithm").name(),
             root.at("seed").count()},
            root.at("medium").name()};
  for (const JsonNode& setting : root.at("settings").members()) {
    task.settings.push_back({setting.key, setting.number()});
  }
  visit_options(task.options, field_reader(root.at("options")));
  return task;
}

}  // namespace

std::string task_json(const Task& task) {
  return json_text(task_object(task)) + "\n";
}

std::string record_json(const Record& record) {
  Json object = task_object(record.task);
  Json& result = object["result"];
  visit_result(record.result, field_writer(result));
  for (const Counter& counter : counters) {
    result["counters"][std::string(counter.name)] = record.result.counters.*counter.value;
  }
  return json_text(object) + "\n";
}

Task parse_task(const std::string& text) {
  return read_task(parse_json(text));
}

Record parse_record(const std::string& text) {
  const JsonNode root = parse_json(text);
  Record record{read_task(root)};
  const JsonNode& object = root.at("result");
  RunResult& result = record.result;
  visit_result(result, field_reader(object));
  for (const Counter& counter : counters) {
    const JsonNode* value = object.at("counters").find(counter.name);
    result.counters.*counter.value = value ? value->count() : 0;
  }
  const std::size_t nodes = node_count(record.task.job.scenario.layout);
  if (result.curve.size() != curve_points || result.node_pairs.size() != nodes ||
      result.node_delivered.size() != nodes) {
    object.refuse("this result does not fit its scenario");
  }
  return record;
}

}  // namespace rldp::lab
