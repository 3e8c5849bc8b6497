#include "tests/protocol/mesh.hpp"

namespace rldp::test {
namespace {

/// Loss, bursts, reordering, duplicates, changing links, splits and restarts, all drawn from a
/// seed.
class Storm {
 public:
  Storm(std::string_view mode, std::uint64_t seed)
      : mesh_(mode, seed), random_(seed_from(seed, 1)) {
    mesh_.config.first_count = 0xFFFFFFFF - random_.below(100);
    for (std::size_t count = 3 + random_.below(10); count > 0; --count)
      mesh_.add_node(mesh_.config);
    for (NodeIndex node = 0; node < mesh_.size(); ++node) {
      if (random_.chance(0.1)) mesh_.set_mtu(node, min_mtu + random_.below(1000));
      for (int link = 0; link < 3; ++link) change_link(node);
    }
  }

  void rage() {
    for (int step = 0; step < 200; ++step) {
      const NodeIndex node = any_node();
      const double draw = random_.unit();
      if (draw < 0.03) {
        mesh_.restart(node);
      } else if (draw < 0.04) {
        mesh_.stop(node);
      } else if (draw < 0.05) {
        split_at(node);
      } else if (draw < 0.3) {
        change_link(node);
      } else if (mesh_.running(node)) {
        mesh_.offer(node, any_size());
      }
      mesh_.run_for(random_.up_to(200ms));
    }
  }

  /// Joins all nodes again, over links that may still lose a little, and sends from each.
  bool recovers() {
    mesh_.set_links(lab::Links(mesh_.size()));
    for (NodeIndex node = 0; node < mesh_.size(); ++node) {
      if (!mesh_.running(node)) mesh_.restart(node);
      for (int link = 0; link < 2 && node > 0; ++link) {
        mesh_.connect(node, static_cast<NodeIndex>(random_.below(node)),
                      {.loss = 0.2 * random_.unit()});
      }
    }
    mesh_.run_for(100ms);
    mesh_.forget_sent();
    for (NodeIndex node = 0; node < mesh_.size(); ++node) mesh_.post(node, any_size());
    return mesh_.all_arrive_within(30s);
  }

 private:
  NodeIndex any_node() { return static_cast<NodeIndex>(random_.below(mesh_.size())); }
  std::size_t any_size() { return random_.below(random_.chance(0.05) ? 20000 : 1401); }

  void change_link(NodeIndex node) {
    const NodeIndex other = any_node();
    const lab::LinkModel link{.loss = 0.5 * random_.unit(),
                              .burst = random_.chance(0.3) ? 5.0 : 1.0,
                              .jitter = random_.up_to(random_.chance(0.2) ? 300ms : 5ms),
                              .duplication = 0.2 * random_.unit()};
    if (random_.chance(0.2)) return mesh_.disconnect(node, other);
    if (random_.chance(0.1)) return mesh_.set_link(node, other, link);
    mesh_.connect(node, other, link);
  }

  void split_at(NodeIndex border) {
    for (NodeIndex a = 0; a < border; ++a) {
      for (NodeIndex b = border; b < mesh_.size(); ++b) mesh_.disconnect(a, b);
    }
  }

  Mesh mesh_;
  Random random_;
};

/// RLDP_STORMS=5000 asks for a long run.
std::uint64_t storm_count() {
  const char* asked = std::getenv("RLDP_STORMS");
  return asked != nullptr ? std::stoull(asked) : 60;
}

TEST(Storms, NothingIsWrongOrRepeatedAndAllArrivesOnceCalm) {
  for (std::uint64_t seed = 1; seed <= storm_count() && !HasFailure(); ++seed) {
    Storm storm("reliable", seed);
    storm.rage();
    EXPECT_TRUE(storm.recovers());
  }
}

TEST(Storms, NothingIsWrongOrRepeatedInTheModesWithoutRepair) {
  for (std::uint64_t seed = 1; seed <= storm_count() && !HasFailure(); ++seed) {
    Storm(mode_names.at(1 + seed % 3), seed).rage();
  }
}

}  // namespace
}  // namespace rldp::test
