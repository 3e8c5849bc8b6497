#include "emulation/results/followed_message.hpp"

#include <fmt/format.h>

namespace rldp::lab {

std::string FollowedMessage::summary() const {
  std::size_t in_time = 0;
  std::size_t late = 0;
  double last = 0;
  for (NodeIndex node = 0; node < names.size(); ++node) {
    const double at = story.delivered_at[node];
    if (node == story.source || at < 0) continue;
    ++(at <= deadline ? in_time : late);
    last = std::max(last, at);
  }
  return fmt::format(
      "{}: message {} of {}, offered by {} at {:.3f} s. Of the other nodes, {} had it in time, {} "
      "late and {} never.{}{}",
      label, story.message, flow, names[story.source], story.offered_at, in_time, late,
      names.size() - 1 - in_time - late,
      in_time + late > 0 ? fmt::format(" The last had it after {:.1f} ms.", last * 1000) : "",
      story.frames.empty() ? " No frame names it: it never left, or went in generations." : "");
}

bool FollowedMessage::delivers(const StoryFrame& frame, std::size_t hearer) const {
  return story.delivered_at[frame.heard_by[hearer]] == frame.heard_at[hearer];
}

Table FollowedMessage::table() const {
  Table table{{"ms", "node", "did", "delivered at", "lost by"}, {}, 5};
  const auto add = [this](std::string& list, NodeIndex node) {
    list += (list.empty() ? "" : " ") + names[node];
  };
  for (const StoryFrame& frame : story.frames) {
    std::string delivered;
    std::string lost;
    for (std::size_t i = 0; i < frame.heard_by.size(); ++i) {
      if (delivers(frame, i)) add(delivered, frame.heard_by[i]);
    }
    for (const NodeIndex node : frame.lost_by) add(lost, node);
    table.rows.push_back(
        {fmt::format("{:.1f}", frame.at * 1000), names[frame.from], frame.role, delivered, lost});
  }
  return table;
}

std::vector<FollowedMessage> followed_messages(const std::vector<SummaryRow>& rows) {
  std::vector<FollowedMessage> all;
  for (const SummaryRow& row : rows) {
    const Scenario& scenario = row.task.job.scenario;
    for (std::size_t run = 0; run < row.runs.size(); ++run) {
      const auto& story = row.runs[run].story;
      if (!story) continue;
      const Flow& flow = scenario.flows[story->flow];
      all.push_back({*story, fmt::format("{}, seed {}", label_of(row, rows), row.seeds[run]),
                     flow.label(), node_names(scenario.layout),
                     to_seconds(scenario.deadline_of(flow))});
    }
  }
  return all;
}

}  // namespace rldp::lab
