#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

/// Loss, bursts, reordering, duplicates, changing links, splits and restarts, among nodes with
/// uneven rates, hidden queues, second interfaces and catch-up times, all drawn from a seed.
class Storm {
 public:
  Storm(std::string_view mode, std::uint64_t seed)
      : mesh_(mode, seed), random_(seed_from(seed, 1)), is_steady_(seed % 2 == 0) {
    mesh_.config.first_count = 0xFFFFFFFF - random_.below(100);
    for (std::size_t count = 3 + random_.below(10); count > 0; --count) add_node();
    for (NodeIndex node = 0; node < mesh_.size(); ++node) {
      if (random_.chance(0.1)) mesh_.set_mtu(node, min_mtu + random_.below(1000));
      for (int link = 0; link < 3; ++link) change_link(node);
    }
    // No node sees a link's jitter, nor the time that a frame spends in a hidden queue.
    mesh_.age_error = is_steady_ ? 40ms : 1500ms;
  }

  void rage() {
    for (int step = 0; step < 200; ++step) {
      const NodeIndex node = any_node();
      const double draw = random_.unit();
      if (draw < 0.03) {
        restart(node);
      } else if (draw < 0.04) {
        mesh_.stop(node);
      } else if (draw < 0.05) {
        split_at(node);
      } else if (draw < 0.3) {
        change_link(node);
      } else if (mesh_.running(node)) {
        mesh_.offer(node, any_size(), any_options());
      }
      mesh_.run_for(random_.up_to(random_.chance(0.005) ? 60s : 200ms));
    }
  }

  /// Joins all nodes again, over links that may still lose a little, and sends from each.
  bool recovers() {
    mesh_.set_links(lab::Links(mesh_.size()));
    for (NodeIndex node = 0; node < mesh_.size(); ++node) {
      if (!mesh_.running(node)) restart(node);
      for (int link = 0; link < 2 && node > 0; ++link) {
        mesh_.connect(node, static_cast<NodeIndex>(random_.below(node)),
                      {.loss = 0.2 * random_.unit()});
      }
    }
    mesh_.run_for(100ms);
    sent_in_storm_ = mesh_.sent();
    mesh_.forget_sent();
    for (NodeIndex node = 0; node < mesh_.size(); ++node) mesh_.post(node, any_size());
    return mesh_.all_arrive_within(30s);
  }

  /// A message that no running node has is left out: nothing shows that it ever was.
  void expect_each_delivered_or_in_a_gap() {
    mesh_.run_for(longest_catch_up + 25s);
    for (const auto& [id, sent_at] : sent_in_storm_) {
      bool is_known = false;
      for (NodeIndex node = 0; node < mesh_.size(); ++node)
        is_known = is_known || mesh_.heard(node).delivered.contains(id);
      const bool lasts = !mesh_.original(id).options.lifetime;
      for (NodeIndex node = 0; node < mesh_.size() && is_known && lasts; ++node) {
        const Mesh::Heard& heard = mesh_.heard(node);
        EXPECT_TRUE(sent_at < started_[node] || heard.delivered.contains(id) || heard.is_in_gap(id))
            << "node " << node << " was never told of message " << id.second << " of "
            << mesh_.original(id).source;
      }
    }
  }

 private:
  static constexpr std::chrono::seconds longest_catch_up{60};

  void add_node() {
    mesh_.config.catch_up = std::array{5s, 30s, 30s, longest_catch_up}.at(random_.below(4));
    const NodeIndex node = mesh_.add_node(mesh_.config);
    started_.push_back(mesh_.now());
    mesh_.set_interface(node, any_interface());
    ways_.push_back({node});
    if (random_.chance(0.25)) ways_.back().push_back(mesh_.add_interface(node, any_interface()));
  }

  void restart(NodeIndex node) {
    mesh_.restart(node);
    started_[node] = mesh_.now();
  }

  lab::SimulatedInterface any_interface() {
    return {.rate = std::array{is_steady_ ? 1e6 : 2e5, 2e6, 2e6, 2e7}.at(random_.below(4)),
            .hidden_queue = !is_steady_ && random_.chance(0.2) ? 64U : 0U,
            .is_radio = random_.chance(0.5)};
  }

  MessageOptions any_options() {
    MessageOptions options{.priority = priorities.at(random_.below(priorities.size()))};
    if (random_.chance(0.3))
      options.lifetime = 1ms * (1 + random_.below(random_.chance(0.7) ? 300 : 20000));
    return options;
  }

  lab::Attachment any_way(NodeIndex node) { return ways_[node][random_.below(ways_[node].size())]; }
  NodeIndex any_node() { return static_cast<NodeIndex>(random_.below(mesh_.size())); }
  std::size_t any_size() {
    return random_.below(random_.chance(0.005) ? 300000 : random_.chance(0.05) ? 20000 : 1401);
  }

  void change_link(NodeIndex node) {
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

  void split_at(NodeIndex border) {
    for (NodeIndex a = 0; a < border; ++a) {
      for (NodeIndex b = border; b < mesh_.size(); ++b) {
        for (const lab::Attachment& one : ways_[a]) {
          for (const lab::Attachment& other : ways_[b]) mesh_.disconnect(one, other);
        }
      }
    }
  }

  Mesh mesh_;
  Random random_;
  /// Without long jitter, hidden queues or very slow interfaces.
  bool is_steady_;
  std::vector<std::vector<lab::Attachment>> ways_;
  std::vector<Time> started_;
  std::map<Mesh::MessageId, Time> sent_in_storm_;
};

/// RLDP_STORMS=5000 asks for a long run.
std::uint64_t storm_count() {
  const char* asked = std::getenv("RLDP_STORMS");
  return asked != nullptr ? std::stoull(asked) : 60;
}

TEST(Storms, NothingIsWrongLateOrLostInSilenceAndAllArrivesOnceCalm) {
  for (std::uint64_t seed = 1; seed <= storm_count() && !HasFailure(); ++seed) {
    Storm storm("reliable", seed);
    storm.rage();
    EXPECT_TRUE(storm.recovers());
    storm.expect_each_delivered_or_in_a_gap();
  }
}

TEST(Storms, NothingIsWrongOrRepeatedInTheModesWithoutRepair) {
  for (std::uint64_t seed = 1; seed <= storm_count() && !HasFailure(); ++seed) {
    Storm(mode_names.at(1 + seed % 3), seed).rage();
  }
}

}  // namespace
}  // namespace rldp::test
