#include "emulation/media/task/task.hpp"

#include <cmath>
#include <concepts>
#include <utility>

#include "emulation/scenario/formats/scenario_file.hpp"
#include "emulation/scenario/parameters.hpp"
#include "emulation/system/json_output.hpp"

namespace rldp::lab {
namespace {

// Each gives the fields of one type, with their keys, to both the writer and the reader.

template <typename Counts, typename Visit>
void visit_tally(Counts& tally, const Visit& visit) {
  visit("messages", tally.messages);
  visit("refused", tally.refused);
  visit("pairs", tally.pairs);
  visit("pairs_refused", tally.pairs_refused);
  visit("pairs_delivered", tally.pairs_delivered);
  visit("pairs_within_2s", tally.pairs_within_2s);
  visit("delay_p50_s", tally.delay_p50);
  visit("delay_p90_s", tally.delay_p90);
  visit("delay_p99_s", tally.delay_p99);
  visit("delay_max_s", tally.delay_max);
  visit("curve", tally.curve);
}

/// The results of versions 0.1 and 0.2 lack these.
template <typename Counts, typename Visit>
void visit_audience_counts(Counts& tally, const Visit& visit) {
  visit("pairs_not_meant", tally.pairs_not_meant);
  visit("receipts_asked", tally.receipts_asked);
  visit("receipts", tally.receipts);
}

template <typename Result, typename Visit>
void visit_flow(Result& flow, const Visit& visit) {
  visit_tally(flow, visit);
  visit("slowest_s", flow.slowest);
  visit("offered", flow.offered);
  visit("missed", flow.missed);
  visit("worst_message", flow.worst_message);
}

template <typename Told, typename Visit>
void visit_story(Told& story, const Visit& visit) {
  visit("message", story.message);
  visit("flow", story.flow);
  visit("source", story.source);
  visit("offered_at_s", story.offered_at);
  visit("delivered_at_s", story.delivered_at);
}

template <typename Told, typename Visit>
void visit_story_frame(Told& frame, const Visit& visit) {
  visit("role", frame.role);
  visit("from", frame.from);
  visit("at_s", frame.at);
  visit("heard_by", frame.heard_by);
  visit("heard_at_s", frame.heard_at);
  visit("lost_by", frame.lost_by);
}

template <typename Result, typename Visit>
void visit_result(Result& result, const Visit& visit) {
  visit("nodes", result.nodes);
  visit("seconds", result.seconds);
  visit_tally(result, visit);
  visit("wrong", result.wrong);
  visit("repeated", result.repeated);
  visit("airtime_s", result.airtime);
  visit("air_busy", result.air_busy);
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

template <std::unsigned_integral Count>
void read_value(const JsonNode& node, Count& value) {
  const std::uint64_t count = node.count();
  if (!std::in_range<Count>(count)) node.refuse("this number is too large for this machine");
  value = static_cast<Count>(count);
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

auto optional_count_reader(const JsonNode& object) {
  return [&object](const char* key, std::uint64_t& value) {
    if (const JsonNode* count = object.find(key)) value = count->count();
  };
}

auto field_writer(Json& object) {
  return [&object](const char* key, const auto& value) { object[key] = value; };
}

Json task_object(const Task& task) {
  Json object{{"version", results_version},      {"medium", task.medium},
              {"algorithm", task.job.algorithm}, {"seed", task.job.seed},
              {"settings", Json::object()},      {"options", Json::object()}};
  for (const auto& [name, value] : task.settings) {
    object["settings"][name] = value < 0 ? Json(value_text(name, value)) : Json(value);
  }
  const std::string& varied = task.job.scenario.varied_flow;
  if (!varied.empty()) object["varied_flow"] = varied;
  if (!task.job.follow.empty()) object["follow"] = task.job.follow;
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
    const bool word = setting.type != JsonNode::Type::number || setting.number() < 0;
    task.settings.push_back({setting.key, word ? parameter_value(setting) : setting.number()});
  }
  if (const JsonNode* flow = root.find("varied_flow")) task.job.scenario.varied_flow = flow->name();
  if (const JsonNode* follow = root.find("follow")) task.job.follow = follow->name();
  visit_options(task.options, field_reader(root.at("options")));
  return task;
}

std::vector<FlowResult> read_flows(const JsonNode& list) {
  std::vector<FlowResult> flows;
  for (const JsonNode& entry : list.items()) {
    FlowResult& flow = flows.emplace_back();
    visit_flow(flow, field_reader(entry));
    visit_audience_counts(flow, optional_count_reader(entry));
    const std::size_t spans = flow.slowest.size();
    if (flow.curve.size() != curve_points || flow.offered.size() != spans ||
        flow.missed.size() != spans) {
      entry.refuse("this flow's lists are not of the right lengths");
    }
  }
  return flows;
}

Story read_story(const JsonNode& object, const Scenario& scenario) {
  const std::size_t nodes = node_count(scenario.layout);
  const auto are_nodes = [nodes](const std::vector<NodeIndex>& list) {
    return std::all_of(list.begin(), list.end(), [nodes](auto node) { return node < nodes; });
  };
  Story story;
  visit_story(story, field_reader(object));
  bool fits = story.flow < scenario.flows.size() && story.source < nodes &&
              story.delivered_at.size() == nodes;
  for (const JsonNode& entry : object.at("frames").items()) {
    StoryFrame& frame = story.frames.emplace_back();
    visit_story_frame(frame, field_reader(entry));
    fits = fits && frame.from < nodes && are_nodes(frame.heard_by) && are_nodes(frame.lost_by) &&
           frame.heard_at.size() == frame.heard_by.size();
  }
  if (!fits) object.refuse("this story does not fit its scenario");
  return story;
}

}  // namespace

std::string task_json(const Task& task) {
  return json_text(task_object(task)) + "\n";
}

std::string record_json(const Record& record) {
  Json object = task_object(record.task);
  Json& result = object["result"];
  visit_result(record.result, field_writer(result));
  visit_audience_counts(record.result, field_writer(result));
  for (const Counter& counter : counters) {
    result["counters"][std::string(counter.name)] = record.result.counters.*counter.value;
  }
  for (const FlowResult& flow : record.result.flows) {
    Json& entry = result["flows"].emplace_back();
    visit_flow(flow, field_writer(entry));
    visit_audience_counts(flow, field_writer(entry));
  }
  if (const auto& story = record.result.story) {
    visit_story(*story, field_writer(result["story"]));
    Json& frames = result["story"]["frames"] = Json::array();
    for (const StoryFrame& frame : story->frames) {
      visit_story_frame(frame, field_writer(frames.emplace_back()));
    }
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
  visit_audience_counts(result, optional_count_reader(object));
  for (const Counter& counter : counters) {
    const JsonNode* value = object.at("counters").find(counter.name);
    result.counters.*counter.value = value ? value->count() : 0;
  }
  const Scenario& scenario = record.task.job.scenario;
  // Version 0.1 knew one flow.
  const JsonNode* flows = object.find("flows");
  result.flows = flows ? read_flows(*flows) : std::vector{FlowResult{static_cast<Tally>(result)}};
  if (const JsonNode* story = object.find("story")) result.story = read_story(*story, scenario);
  const std::size_t nodes = node_count(scenario.layout);
  if (result.flows.size() != scenario.flows.size() || result.curve.size() != curve_points ||
      result.node_pairs.size() != nodes || result.node_delivered.size() != nodes) {
    object.refuse("this result does not fit its scenario");
  }
  return record;
}

}  // namespace rldp::lab
