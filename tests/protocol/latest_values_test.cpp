#include "protocol/stores/value_store.hpp"
#include "tests/protocol/mesh.hpp"
#include "tests/protocol/outdated.hpp"

namespace rldp::test {
namespace {

/// Also fails the test when a node is given a value after a newer one, or after its lifetime.
class ValueMesh : public Mesh {
 public:
  using Topic = std::pair<NodeId, std::string>;
  using Versions = std::map<Topic, Sequence>;

  explicit ValueMesh(std::uint64_t seed = 1) : Mesh("reliable", seed) {
    on_event = [this, check = on_event](NodeIndex node, const Event& event) {
      check(node, event);
      if (const auto* delivery = std::get_if<Delivery>(&event)) {
        note(given_[id_of(node)], *delivery->message);
        early_ += delivery->predates_start ? 1 : 0;
      } else if (const auto* ordered = std::get_if<OrderedDelivery>(&event)) {
        note(given_[id_of(node)], *ordered->message, true);
      }
    };
  }

  SendStatus set(NodeIndex node, const std::string& topic, std::optional<Duration> lifetime = {},
                 std::size_t bytes = 32) {
    const SendResult sent = send(node, topic, Bytes(bytes), {.lifetime = lifetime, .latest = true});
    if (sent.status == SendStatus::accepted) {
      newest_[{id_of(node), topic}] = {sent.seq, now() + lifetime.value_or(10min)};
    }
    return sent.status;
  }

  void set_many(NodeIndex node, std::size_t topics, std::size_t bytes = 32) {
    for (std::size_t topic = 0; topic < topics; ++topic) {
      SendStatus status{};
      while ((status = set(node, std::to_string(topic), {}, bytes)) == SendStatus::busy)
        run_for(5ms);
      ASSERT_EQ(status, SendStatus::accepted);
    }
  }

  NodeIndex join(NodeIndex neighbor, const lab::LinkModel& link = {}) {
    const NodeIndex node = add_node(config);
    connect(neighbor, node, link);
    return node;
  }

  Versions held_by(NodeIndex node) {
    Versions held;
    for (const auto& value : engine(node).current_values(now()))
      held[{value->node, value->topic}] = value->seq;
    return held;
  }

  /// Whether the node has been given the newest value of every topic.
  bool is_current(NodeIndex node) {
    Versions& given = given_[id_of(node)];
    return std::all_of(newest_.begin(), newest_.end(), [&](const auto& entry) {
      return entry.second.expires <= now() || given[entry.first] == entry.second.seq;
    });
  }

  /// How long it takes until that holds for all nodes from this one on.
  Duration time_until_current(NodeIndex first = 0) {
    const Time began = now();
    for (NodeIndex node = first; node < size(); ++node) {
      while (running(node) && !is_current(node) && now() < began + 1min) run_for(10ms);
    }
    return now() - began;
  }

  std::uint64_t notes_sent() const { return total_stats().value_notes_sent; }
  std::size_t given_from_before_start() const { return early_; }

 private:
  struct Newest {
    Sequence seq = 0;
    Time expires;
  };

  void note(Versions& given, const Message& message, bool may_repeat = false) {
    if (!message.options.latest) return;
    Sequence& last = given[{message.node, message.topic}];
    EXPECT_GE(message.seq, last + (may_repeat ? 0 : 1)) << "an older value came after a newer";
    EXPECT_GT(message.expiry(), now());
    last = message.seq;
  }

  std::map<NodeId, Versions> given_;
  std::map<Topic, Newest> newest_;
  std::size_t early_ = 0;
};

constexpr lab::LinkModel one_in_five_lost{.loss = 0.2};

/// Ten groups of three in a ring, each linked to the next.
void add_thirty(ValueMesh& mesh) {
  for (NodeIndex group = 0; group < 10; ++group) mesh.add_cluster(3, one_in_five_lost);
  for (NodeIndex node = 0; node < 30; ++node) mesh.connect(node, (node + 3) % 30, one_in_five_lost);
}

TEST(LatestValues, ANodeThatStartsAMinuteLaterHasThirtyWithinThreeSecondsOverThreeLossyHops) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    ValueMesh mesh(seed);
    add_thirty(mesh);
    const NodeIndex second_hop = mesh.join(mesh.join(0, one_in_five_lost), one_in_five_lost);
    mesh.warm_up();
    for (NodeIndex node = 0; node < 30; ++node) mesh.set(node, "pose");
    mesh.run_for(1min);
    const NodeIndex late = mesh.join(second_hop, one_in_five_lost);
    EXPECT_LT(mesh.time_until_current(late), 3s);
    EXPECT_EQ(mesh.given_from_before_start(), 30);
    for (const auto& value : mesh.engine(late).current_values(mesh.now())) {
      EXPECT_NEAR(to_seconds(value->expiry() - mesh.now()), 539, 2);
    }
    EXPECT_THAT(mesh.heard(late).gaps, testing::IsEmpty());
  }
}

TEST(LatestValues, CrossThreeLossyHopsThatAllStartLate) {
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    ValueMesh mesh(seed);
    mesh.add_chain(1);
    mesh.set_many(0, 30);
    mesh.run_for(1min);
    for (NodeIndex hop = 0; hop < 3; ++hop) mesh.join(hop, one_in_five_lost);
    EXPECT_LT(mesh.time_until_current(), 3s);
  }
}

TEST(LatestValues, TheNewestCrossWithinThreeSecondsOfASplitAndTheRestAreNoGap) {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    ValueMesh mesh(seed);
    mesh.add_chain(6, {.loss = 0.1});
    mesh.warm_up();
    const auto update_for = [&](Duration time) {
      for (const Time end = mesh.now() + time; mesh.now() < end; mesh.run_for(100ms)) {
        for (const NodeIndex node : {0U, 2U, 5U}) mesh.set(node, "pose");
      }
    };
    update_for(2s);
    mesh.disconnect(2, 3);
    mesh.set(1, "battery");
    update_for(seed <= 6 ? 20s : 50s);
    mesh.connect(2, 3, {.loss = 0.1});
    EXPECT_LT(mesh.time_until_current(), 3s);
    mesh.run_for(1min);
    for (NodeIndex node = 0; node < 6; ++node) {
      EXPECT_THAT(mesh.heard(node).gaps, testing::IsEmpty());
    }
  }
}

TEST(LatestValues, OutliveTheirSourceAndItsRestartButNotTheirLifetime) {
  ValueMesh mesh;
  mesh.add_chain(2);
  mesh.warm_up();
  mesh.set(0, "lasting");
  mesh.set(0, "brief", 30s);
  mesh.run_for(1s);
  mesh.stop(0);
  mesh.run_for(1min);
  const NodeIndex third = mesh.join(1);
  EXPECT_LT(mesh.time_until_current(), 1s);
  EXPECT_EQ(mesh.count(third), 1);

  mesh.stop(1);
  mesh.connect(0, third);
  mesh.restart(0);
  mesh.set(0, "lasting");
  EXPECT_LT(mesh.time_until_current(), 3s);
  EXPECT_EQ(mesh.held_by(0).size(), 2);
  mesh.run_for(9min);
  EXPECT_EQ(mesh.held_by(third).size(), 1);
  mesh.run_for(1min);
  EXPECT_THAT(mesh.held_by(third), testing::IsEmpty());
}

TEST(LatestValues, OneThatWasReplacedDoesNotOutliveItsBrieferSuccessor) {
  ValueMesh mesh;
  mesh.add_chain(4);
  mesh.warm_up();
  mesh.set(0, "mode");
  mesh.run_for(5s);
  mesh.disconnect(1, 2);
  mesh.set(0, "mode", 2s);
  mesh.run_for(1min);
  EXPECT_EQ(mesh.held_by(3).size(), 1);
  mesh.connect(1, 2);
  mesh.run_for(3s);
  for (NodeIndex node = 0; node < 4; ++node) EXPECT_THAT(mesh.held_by(node), testing::IsEmpty());
}

TEST(LatestValues, AgreementCostsEightBytesInAHello) {
  const auto bytes_in_a_hello = [](std::size_t values) {
    ValueMesh mesh;
    mesh.add_cluster(4);
    mesh.warm_up();
    mesh.set_many(0, values);
    mesh.run_for(1min);
    const Stats before = mesh.total_stats();
    mesh.run_for(2min);
    const Stats after = mesh.total_stats();
    EXPECT_EQ(after.frames_sent, before.frames_sent);
    return static_cast<double>(after.hello_bytes_sent - before.hello_bytes_sent) /
           static_cast<double>(after.hellos_sent - before.hellos_sent);
  };
  EXPECT_NEAR(bytes_in_a_hello(500) - bytes_in_a_hello(0), 8, 0.5);
}

TEST(LatestValues, AfterASplitTheCostFollowsTheDifferences) {
  ValueMesh mesh;
  mesh.add_chain(2);
  mesh.warm_up();
  mesh.set_many(0, 1000, 100);
  mesh.run_for(1min);
  mesh.disconnect(0, 1);
  mesh.set_many(0, 3, 100);
  mesh.run_for(1min);
  const std::uint64_t before = mesh.total_stats().bytes_sent;
  mesh.connect(0, 1);
  EXPECT_LT(mesh.time_until_current(), 3s);
  mesh.run_for(10s);
  EXPECT_LT(mesh.total_stats().bytes_sent - before, 3000);
}

/// Thirty nodes take turns to set a value, each once in a period.
void churn(ValueMesh& mesh, Duration period, Duration time) {
  for (const Time end = mesh.now() + time; mesh.now() < end;) {
    for (NodeIndex node = 0; node < 30; ++node) {
      mesh.set(node, "pose");
      mesh.run_for(period / 30);
    }
  }
}

TEST(LatestValues, ThoseInFlightSetOffNoStorm) {
  ValueMesh mesh;
  add_thirty(mesh);
  for (NodeIndex node = 0; node < 30; ++node) mesh.set_rate(node, 24e6);
  mesh.warm_up();
  churn(mesh, 100ms, 2s);
  EXPECT_EQ(mesh.notes_sent(), 0);

  // The worst case: each value is compared for a moment, just before it is replaced.
  churn(mesh, stores::flight_time * 6 / 5, 12s);
  const Stats before = mesh.total_stats();
  churn(mesh, stores::flight_time * 6 / 5, 8s);
  EXPECT_LT(mesh.notes_sent() - before.value_notes_sent, 30 * 8);
}

TEST(LatestValues, NodesThatFetchManyHoldUpNoUrgentMessage) {
  ValueMesh mesh;
  mesh.add_chain(2);
  mesh.warm_up();
  mesh.set_many(0, 300, 1200);
  mesh.run_for(1min);
  for (int joined = 0; joined < 4; ++joined) mesh.join(0, one_in_five_lost);
  const std::size_t before = mesh.count(1);
  for (int sent = 0; sent < 50; ++sent, mesh.run_for(20ms)) {
    mesh.send(0, "voice", Bytes(100), {.lifetime = 100ms, .priority = Priority::high});
  }
  EXPECT_FALSE(mesh.is_current(2));
  EXPECT_LT(mesh.time_until_current(), 30s);
  EXPECT_EQ(mesh.count(1), before + 50);
}

TEST(LatestValues, AFullStoreRefusesNewTopicsAlone) {
  ValueMesh mesh;
  const std::size_t sources = stores::max_values / stores::max_own_values;
  mesh.add_chain(sources);
  mesh.warm_up();
  EXPECT_EQ(mesh.set(0, "large", {}, 1500), SendStatus::too_large);
  for (NodeIndex node = 0; node < sources; ++node) {
    mesh.set_many(node, stores::max_own_values, 0);
    EXPECT_EQ(mesh.set(node, "another"), SendStatus::store_full);
  }
  mesh.run_for(5s);
  const NodeIndex late = mesh.join(0);
  mesh.run_for(5s);
  EXPECT_EQ(mesh.held_by(late).size(), stores::max_values);
  EXPECT_EQ(mesh.set(late, "another"), SendStatus::store_full);
  EXPECT_EQ(mesh.set(0, "7", 1s), SendStatus::accepted);
  mesh.run_for(2s);
  EXPECT_EQ(mesh.set(late, "another"), SendStatus::accepted);
}

/// As version 0.1, it hears neither options nor notes.
class Deaf : public Outdated {
 public:
  using Outdated::Outdated;

  void handle(const wire::Body& heard, ShortId from, Time now) override {
    wire::Body body = heard;
    for (wire::Row& row : body.rows) {
      for (wire::Member& member : row.members) member.options = {};
    }
    Outdated::handle(body, from, now);
  }
};

TEST(LatestValues, OneThatComesBothThroughAnOutdatedNodeAndFromAStoreIsGivenOnce) {
  ValueMesh mesh;
  mesh.add_chain(2);
  const NodeIndex old = mesh.add_node(
      {.algorithm = [](const Context& context) { return std::make_unique<Deaf>(context); }});
  mesh.connect(0, old);
  const NodeIndex beyond = mesh.join(old);
  mesh.warm_up();
  mesh.set(0, "pose");
  ASSERT_TRUE(mesh.all_arrive_within(500ms));
  EXPECT_THAT(mesh.held_by(beyond), testing::IsEmpty());
  mesh.disconnect(old, beyond);
  mesh.connect(1, beyond);
  mesh.run_for(5s);
  EXPECT_EQ(mesh.held_by(beyond), mesh.held_by(0));
  EXPECT_EQ(mesh.count(beyond), 1);
}

TEST(LatestValues, OneThatWasFetchedIsInNoGapEvenOnceReplaced) {
  ValueMesh mesh;
  mesh.add_chain(2);
  mesh.warm_up();
  mesh.disconnect(0, 1);
  mesh.offer(0);
  mesh.set(0, "pose");
  mesh.run_for(60s);
  mesh.connect(0, 1);
  while (mesh.count(1) == 0 && mesh.now() < Time{100s}) mesh.run_for(1ms);
  mesh.set(0, "pose");
  mesh.run_for(60s);
  EXPECT_EQ(mesh.count(1), 2);
  ASSERT_EQ(mesh.heard(1).gaps.size(), 1);
  EXPECT_EQ(mesh.heard(1).gaps[0].last, 1);
}

void rage(ValueMesh& mesh, Random& random) {
  const auto any_node = [&] { return static_cast<NodeIndex>(random.below(mesh.size())); };
  for (int step = 0; step < 300; ++step) {
    const NodeIndex node = any_node();
    const NodeIndex other = any_node();
    const double draw = random.unit();
    if (draw < 0.02) {
      mesh.restart(node);
    } else if (draw < 0.05) {
      for (NodeIndex a = 0; a < node; ++a) {
        for (NodeIndex b = node; b < mesh.size(); ++b) mesh.disconnect(a, b);
      }
    } else if (draw < 0.25 && node != other) {
      mesh.connect(node, other,
                   {.loss = 0.5 * random.unit(),
                    .jitter = random.up_to(random.chance(0.2) ? 300ms : 5ms),
                    .duplication = 0.2 * random.unit()});
    } else if (draw < 0.35) {
      mesh.offer(node);
    } else {
      const auto lifetime =
          random.chance(0.2) ? std::optional(1ms + random.up_to(5s)) : std::nullopt;
      mesh.set(node, std::to_string(random.below(6)), lifetime, random.below(1300));
    }
    mesh.run_for(random.up_to(random.chance(0.005) ? 60s : 200ms));
  }
}

TEST(LatestValues, InAStormNoneComesAfterANewerAndAllAgreeOnceCalm) {
  const char* asked = std::getenv("RLDP_STORMS");
  const std::uint64_t storms = asked != nullptr ? std::stoull(asked) : 10;
  for (std::uint64_t seed = 1; seed <= storms && !HasFailure(); ++seed) {
    ValueMesh mesh(seed);
    Random random(seed_from(seed, 1));
    mesh.add_chain(3 + random.below(6), one_in_five_lost);
    if (seed % 3 == 0) mesh.set_mtu(1, min_mtu + random.below(1000));
    mesh.age_error = 1500ms;  // No node sees a link's jitter.
    rage(mesh, random);
    mesh.set_links(lab::Links(mesh.size()));
    for (NodeIndex node = 1; node < mesh.size(); ++node)
      mesh.connect(node - 1, node, {.loss = 0.1});
    mesh.run_for(20s);
    const auto agreed = mesh.held_by(0);
    for (NodeIndex node = 0; node < mesh.size(); ++node) {
      EXPECT_EQ(mesh.held_by(node), agreed);
      for (const auto& [topic, seq] : agreed) {
        EXPECT_TRUE(mesh.heard(node).delivered.contains({topic.first, seq}));
      }
    }
    const std::uint64_t notes = mesh.notes_sent();
    mesh.run_for(10s);
    EXPECT_EQ(mesh.notes_sent(), notes);
  }
}

}  // namespace
}  // namespace rldp::test
