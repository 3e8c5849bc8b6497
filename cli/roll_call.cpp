#include "cli/roll_call.hpp"

#include <strings.h>

#include <algorithm>
#include <utility>

namespace rldp::cli {
namespace {

bool is_id_of(const std::string& name, const std::string& node) {
  return ::strcasecmp(name.c_str(), node.c_str()) == 0;
}

const char* reason_for(RollCall::Standing standing) {
  if (standing == RollCall::Standing::own) return "own_node";
  return standing == RollCall::Standing::too_old ? "too_old" : "no_receipt";
}

}  // namespace

RollCall::RollCall(std::vector<std::string> names, bool outlives_restarts)
    : names_(std::move(names)), outlives_restarts_(outlives_restarts) {
  std::ranges::sort(names_);
  names_.erase(std::unique(names_.begin(), names_.end()), names_.end());
}

void RollCall::add_node(const std::string& name, const std::string& node, Standing standing) {
  Entry& entry = entry_for(name, node);
  entry.standing = std::max(entry.standing, standing);
  entry.is_expected = entry.standing != Standing::own;
}

void RollCall::add_receipt(const client::Receipt& receipt) {
  ++entry_for(receipt.source, receipt.node).receipts;
}

bool RollCall::has_confirmation() const {
  return std::ranges::any_of(by_node_,
                             [&](const auto& each) { return each.second.receipts >= messages_; });
}

bool RollCall::may_have_namesakes() const {
  return std::ranges::any_of(names_, [&](const std::string& name) {
    const Entries known = answering_to(name);
    return known.empty() || known.front()->name == name;
  });
}

std::vector<Absentee> RollCall::absentees() const {
  std::vector<Absentee> absent;
  for (const std::string& name : names_) {
    const Entries namesakes = answering_to(name);
    if (namesakes.empty()) {
      absent.push_back({name, "", "no_answer"});
    } else if (std::ranges::none_of(
                   namesakes, [&](const Entry* each) { return each->receipts >= messages_; })) {
      for (const Entry* each : namesakes) {
        absent.push_back({each->name, each->node, reason_for(each->standing)});
      }
    } else {
      add_absentees(namesakes, absent);
    }
  }
  if (!names_.empty()) return absent;
  std::map<std::string, Entries> by_name;
  for (const auto& [node, entry] : by_node_) by_name[entry.name].push_back(&entry);
  for (const auto& [name, namesakes] : by_name) add_absentees(namesakes, absent);
  return absent;
}

std::map<std::string, std::vector<std::string>> RollCall::shared_names() const {
  std::map<std::string, std::vector<std::string>> shared;
  for (const std::string& name : names_) {
    const Entries namesakes = answering_to(name);
    if (namesakes.size() < 2) continue;
    for (const Entry* each : namesakes) shared[name].push_back(each->node);
  }
  return shared;
}

RollCall::Entry& RollCall::entry_for(const std::string& name, const std::string& node) {
  Entry& entry = by_node_[node];
  entry.node = node;
  if (!name.empty()) entry.name = name;
  return entry;
}

RollCall::Entries RollCall::answering_to(const std::string& name) const {
  Entries found;
  for (const auto& [node, entry] : by_node_) {
    if (entry.name == name || is_id_of(name, node)) found.push_back(&entry);
  }
  return found;
}

void RollCall::add_absentees(const Entries& namesakes, std::vector<Absentee>& absent) const {
  auto later_lives = std::ranges::count_if(namesakes, [&](const Entry* each) {
    return outlives_restarts_ && !each->is_expected && each->receipts >= messages_;
  });
  for (const Entry* each : namesakes) {
    if (!each->is_expected || each->receipts >= messages_ || later_lives-- > 0) continue;
    absent.push_back({each->name, each->node, reason_for(each->standing)});
  }
}

}  // namespace rldp::cli
