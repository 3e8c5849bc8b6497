#include "tests/protocol/storm.hpp"

namespace rldp::test {

Storm::Storm(std::string_view mode, std::uint64_t seed)
    : mesh_(mode, seed),
      random_(seed_from(seed, 1)),
      is_steady_(seed % 2 == 0),
      has_small_stores_(seed % 3 == 0),
      has_audiences_(mode == "reliable" && seed % 4 < 2),
      has_disks_(mode == "reliable" && seed % 5 < 2) {
  mesh_.config.first_count = 0xFFFFFFFF - random_.below(100);
  if (has_small_stores_) mesh_.config.memory = {MemoryLimit::least_mib};
  for (std::size_t count = 3 + random_.below(10); count > 0; --count) add_node();
  for (NodeIndex node = 0; node < mesh_.size(); ++node) {
    if (node % 3 == 0) mesh_.listen(node);
    if (random_.chance(0.1)) mesh_.set_mtu(node, min_mtu + random_.below(1000));
    for (int link = 0; link < 3; ++link) change_link(node);
  }
  // No node sees a link's jitter, nor the time that a frame spends in a hidden queue.
  mesh_.age_error = is_steady_ ? 40ms : 1500ms;
}

void Storm::rage() {
  mesh_.checks_whom_gaps_are_for = !guest_;
  for (int step = 0; step < 200; ++step) {
    const NodeIndex node = any_node();
    const double draw = random_.unit();
    if (draw < 0.3) {
      disturb(node, draw);
    } else if (guest_ && draw < 0.4) {
      guest_->set_link(node,
                       random_.chance(0.3) ? std::nullopt : std::optional(random_.unit() / 2));
      guest_->offer(any_size(), any_options());
    } else if (mesh_.running(node) && !mesh_.frozen(node)) {
      mesh_.offer(node, any_size(), with_any_audience(any_options()));
    }
    run_for(random_.up_to(random_.chance(0.005) ? 60s : 200ms));
  }
}

void Storm::disturb(NodeIndex node, double draw) {
  if (draw < 0.03) {
    restart(node);
  } else if (draw < 0.04) {
    mesh_.stop(node);
  } else if (draw < 0.05) {
    split_at(node);
    if (random_.chance(0.3)) run_for(random_.up_to(2 * longest_catch_up));
  } else if (draw < 0.06 && mesh_.running(node)) {
    mesh_.freeze(node);
  } else if (mesh_.frozen(node)) {
    mesh_.thaw(node);
  } else {
    change_link(node);
  }
}

void Storm::heal() {
  mesh_.set_links(lab::Links(mesh_.size()));
  for (NodeIndex node = 0; guest_ && node < mesh_.size(); ++node)
    guest_->set_link(node, node % 4 == 0 ? std::optional(0.1) : std::nullopt);
  for (NodeIndex node = 0; node < mesh_.size(); ++node) {
    if (!mesh_.running(node)) restart(node);
    mesh_.thaw(node);
    for (const lab::Attachment& way : ways_[node]) mesh_.set_interface(way, {.rate = 2e7});
    for (int link = 0; link < 2 && node > 0; ++link) {
      mesh_.connect(node, static_cast<NodeIndex>(random_.below(node)),
                    {.loss = 0.2 * random_.unit()});
    }
  }
}

void Storm::expect_recovery() {
  heal();
  run_for(100ms);
  sent_in_storm_ = mesh_.sent();
  mesh_.forget_sent();
  // A small machine has no room to put together everyone's largest message at once.
  for (NodeIndex node = 0; node < mesh_.size(); ++node)
    mesh_.post(node, std::min<std::size_t>(any_size(), has_small_stores_ ? 20'000 : 300'000));
  run_for(9900ms);
  expect_ordered_subscribers_up_to_date();
  run_for(20s);
  // Small stores may still be full of the storm's messages, and then a gap is right too.
  EXPECT_TRUE(has_small_stores_ || mesh_.all_arrived());
  sent_in_storm_.insert(mesh_.sent().begin(), mesh_.sent().end());
  for (const auto& [id, sent_at] : mesh_.sent())
    EXPECT_TRUE(!guest_ || has_small_stores_ || guest_->has_delivered(id))
        << "the guest lacks a message";
  run_for(longest_catch_up + 25s);
  expect_each_delivered_in_a_gap_or_expired();
  if (has_disks_) expect_each_durable_message_on_disk();
}

// Whatever has restarted since, as the mesh sees to it that no life delivers one again.
void Storm::expect_each_durable_message_on_disk() {
  for (const auto& [id, sent_at] : sent_in_storm_) {
    const Message& message = mesh_.original(id);
    if (!message.options.durable || message.expiry() <= mesh_.now() + 1s) continue;
    for (NodeIndex node = 0; node < mesh_.size(); ++node) {
      EXPECT_TRUE(!mesh_.is_for(node, message) || mesh_.disk(node).kept().contains(message.id()))
          << "node " << node << " lacks message " << id.second << " of " << message.source;
    }
  }
}

bool Storm::is_known(Mesh::MessageId id) {
  for (NodeIndex node = 0; node < mesh_.size(); ++node) {
    if (mesh_.heard(node).delivered.contains(id) || mesh_.id_of(node) == id.first) return true;
  }
  return false;
}

bool Storm::is_due(NodeIndex node, Mesh::MessageId id) {
  return sent_in_storm_.at(id) >= started_[node] && mesh_.original(id).expiry() > mesh_.now() &&
         mesh_.is_for(node, mesh_.original(id));
}

// A hole that no one can fill is awaited for the catch-up time, as its holder may yet return.
void Storm::expect_ordered_subscribers_up_to_date() {
  for (NodeIndex node = 0; node < mesh_.size(); ++node) {
    const Mesh::Heard& heard = mesh_.heard(node);
    std::set<NodeId> awaited;
    for (const auto& [id, sent_at] : sent_in_storm_) {
      if (!is_known(id)) awaited.insert(id.first);
      // One that the stores keep may come later, and then has no place in the order.
      if (awaited.contains(id.first) || !is_due(node, id) || mesh_.original(id).options.is_kept)
        continue;
      EXPECT_TRUE(contains(heard.in_order, id) || heard.is_in_gap(id))
          << "node " << node << " still waits for message " << id.second << " of "
          << mesh_.original(id).source << ", of " << mesh_.original(id).data.size() << " bytes and "
          << to_seconds(mesh_.now() - sent_at) << " s old";
      if (testing::Test::HasFailure()) return;
    }
  }
}

void Storm::expect_each_delivered_in_a_gap_or_expired() {
  for (const auto& [id, sent_at] : sent_in_storm_) {
    for (NodeIndex node = 0; node < mesh_.size() && is_known(id); ++node) {
      const Mesh::Heard& heard = mesh_.heard(node);
      EXPECT_TRUE(!is_due(node, id) || heard.delivered.contains(id) || heard.is_in_gap(id))
          << "node " << node << " was never told of message " << id.second << " of "
          << mesh_.original(id).source;
    }
  }
}

void Storm::run_for(Duration time) {
  guest_ ? guest_->run_for(time) : mesh_.run_for(time);
}

void Storm::add_node() {
  mesh_.config.catch_up = std::array{5s, 30s, 30s, longest_catch_up}.at(random_.below(4));
  if (has_disks_) mesh_.config.state = StateConfig{.quota_bytes = 1U << 30};
  const NodeIndex node = mesh_.add_node(mesh_.config);
  started_.push_back(mesh_.now());
  mesh_.set_interface(node, any_interface());
  ways_.push_back({node});
  if (random_.chance(0.25)) ways_.back().push_back(mesh_.add_interface(node, any_interface()));
}

void Storm::restart(NodeIndex node) {
  mesh_.restart(node);
  started_[node] = mesh_.now();
}

lab::SimulatedInterface Storm::any_interface() {
  return {.rate = std::array{is_steady_ ? 1e6 : 2e5, 2e6, 2e6, 2e7}.at(random_.below(4)),
          .hidden_queue = !is_steady_ && random_.chance(0.2) ? 64U : 0U,
          .is_radio = random_.chance(0.5)};
}

// Version 0.2 says of all that it drops that it has expired, so beside it lifetimes are short.
MessageOptions Storm::any_options() {
  MessageOptions options{.priority = priorities.at(random_.below(priorities.size()))};
  if (random_.chance(0.3)) {
    const std::size_t longest_ms = random_.chance(0.5)             ? 300
                                   : guest_ || random_.chance(0.5) ? 20'000
                                                                   : 3'600'000;
    options.lifetime = 1ms * (1 + random_.below(longest_ms));
  }
  return options;
}

// A few audiences, since a source's marks hold only so many.
MessageOptions Storm::with_any_audience(MessageOptions options) {
  options.durable = has_disks_ && random_.chance(0.2);
  if (!has_audiences_) return options;
  options.receipts = random_.chance(0.3);
  const double draw = random_.unit();
  if (draw < 0.25) return Mesh::only_listeners(options);
  if (draw < 0.5) return Mesh::to({1}, options);
  return draw < 0.6 ? Mesh::to({1, 2}, options) : options;
}

std::size_t Storm::any_size() {
  if (has_small_stores_ && random_.chance(0.2))
    return random_.below(mesh_.config.memory.scaled(max_message_bytes));
  return random_.below(!has_small_stores_ && random_.chance(0.005) ? 300000
                       : random_.chance(0.1)                       ? 20000
                                                                   : 1401);
}

void Storm::change_link(NodeIndex node) {
  const lab::Attachment from = any_way(node);
  const lab::Attachment to = any_way(any_node());
  const lab::LinkModel link{
      .loss = 0.5 * random_.unit(),
      .burst = random_.chance(0.3) ? 5.0 : 1.0,
      .jitter = random_.up_to(!is_steady_ && random_.chance(0.2) ? 300ms : 5ms),
      .duplication = 0.2 * random_.unit()};
  if (random_.chance(0.2)) return mesh_.disconnect(from, to);
  if (random_.chance(0.1)) return mesh_.set_link(from, to, link);
  mesh_.connect(from, to, link);
}

void Storm::split_at(NodeIndex border) {
  for (NodeIndex a = 0; a < border; ++a) {
    for (NodeIndex b = border; b < mesh_.size(); ++b) {
      for (const lab::Attachment& one : ways_[a]) {
        for (const lab::Attachment& other : ways_[b]) mesh_.disconnect(one, other);
      }
    }
  }
}

std::pair<std::uint64_t, std::uint64_t> storm_seeds(std::uint64_t usual_count) {
  const auto asked = [](const char* name, std::uint64_t usual) -> std::uint64_t {
    const char* value = std::getenv(name);
    return value != nullptr ? std::stoull(value) : usual;
  };
  const std::uint64_t first = asked("RLDP_FIRST_STORM", 1);
  return {first, first + asked("RLDP_STORMS", usual_count)};
}

}  // namespace rldp::test
