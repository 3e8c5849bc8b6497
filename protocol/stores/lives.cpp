#include "protocol/stores/lives.hpp"

#include <algorithm>

namespace rldp::stores {
namespace {
constexpr Duration long_silence = std::chrono::seconds(30);
}

void Lives::add(TopicKey key, const Message& value) {
  Life& life = lives_[value.node];
  life.name = value.source;
  life.values.emplace(value.born, key);
}

void Lives::remove(TopicKey key, const Message& value) {
  auto& values = lives_.at(value.node).values;
  values.erase({value.born, key});
  if (values.empty()) lives_.erase(value.node);
}

std::size_t Lives::count_of(NodeId node) const {
  const auto life = lives_.find(node);
  return life == lives_.end() ? 0 : life->second.values.size();
}

std::map<std::string_view, Time> Lives::last_starts() const {
  std::map<std::string_view, Time> starts;
  for (const auto& [node, life] : lives_) {
    Time& start = starts.try_emplace(life.name, long_ago).first->second;
    start = std::max(start, life.values.begin()->first);
  }
  return starts;
}

std::size_t Lives::count_of_present(const IsNear& is_near, Time now) const {
  const auto starts = last_starts();
  std::size_t count = 0;
  for (const auto& [node, life] : lives_) {
    const bool is_followed = life.last_sent() < starts.at(life.name);
    if (!is_followed && (now - life.last_sent() < long_silence || is_near(node)))
      count += life.values.size();
  }
  return count;
}

std::vector<TopicKey> Lives::first_to_give_way(NodeId self, std::size_t count) const {
  const auto starts = last_starts();
  std::vector<std::tuple<bool, Time, NodeId>> ranks;
  for (const auto& [node, life] : lives_) {
    if (node != self)
      ranks.emplace_back(life.last_sent() >= starts.at(life.name), life.last_sent(), node);
  }
  std::ranges::sort(ranks);
  std::vector<TopicKey> keys;
  for (const auto& [is_last, last_sent, node] : ranks) {
    for (const auto& [born, key] : lives_.at(node).values) {
      if (keys.size() == count) return keys;
      keys.push_back(key);
    }
  }
  return keys;
}

}  // namespace rldp::stores
