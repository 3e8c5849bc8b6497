#include "protocol/survey/survey.hpp"

#include "tests/protocol/mesh.hpp"
#include "tests/protocol/outdated.hpp"

namespace rldp::test {
namespace {

/// A network whose hosts each run a survey, as daemons do.
class Surveyed : public lab::Simulator {
 public:
  explicit Surveyed(std::uint64_t seed = 1) : Simulator(seed) {
    on_turn = [this](NodeIndex node, Engine&) {
      while (surveys_[node].offer(now())) {
      }
      return surveys_[node].deadline();
    };
    on_event = [this](NodeIndex node, const Event& event) {
      const auto* delivery = std::get_if<Delivery>(&event);
      if (delivery == nullptr) return;
      Message message = *delivery->message;
      // Version 0.1 does not read a question's data.
      if (outdated_.contains(node) && message.topic == "ping") message.data.clear();
      surveys_[node].handle(message, now());
      engine(node);
    };
  }

  NodeIndex add(const EngineConfig& config = {}) {
    const NodeIndex node = add_node(config);
    surveys_.emplace_back(engine(node), "robot-" + std::to_string(node));
    return node;
  }

  NodeIndex add_outdated() { return *outdated_.insert(add(outdated())).first; }

  void add_grid(std::size_t width, std::size_t height, const lab::LinkModel& link = {},
                const EngineConfig& config = {}) {
    for (NodeIndex node = 0; node < width * height; ++node) {
      add(config);
      if (node % width > 0) connect(node, node - 1, link);
      if (node >= width) connect(node, node - width, link);
    }
  }

  Answers ask(NodeIndex node, Question question = Question::ping,
              const std::function<void()>& meanwhile = nullptr) {
    const auto before = total_stats().frames_sent;
    const Sequence seq = surveys_[node].ask(question, 2s, now()).value();
    engine(node);
    run_for(200ms);
    if (meanwhile) meanwhile();
    run_for(1800ms);
    Answers answers = surveys_[node].close(seq);
    run_for(2s);
    frames = total_stats().frames_sent - before;
    return answers;
  }

  /// What the last question cost.
  std::uint64_t frames = 0;

 private:
  std::deque<Survey> surveys_;
  std::set<NodeIndex> outdated_;
};

TEST(Survey, AGridOfAHundredAnswersInFewFrames) {
  for (const double loss : {0.0, 0.2}) {
    Surveyed network;
    network.add_grid(10, 10, {.loss = loss});
    network.run_for(15s);
    for (const NodeIndex asker : {0, 44, 95}) {
      EXPECT_EQ(network.ask(asker).size(), 99) << loss;
      EXPECT_LE(network.frames, loss > 0 ? 750 : 600) << loss;
    }
  }
}

TEST(Survey, ATopologyIsGatheredToo) {
  Surveyed network;
  network.add_grid(10, 10);
  network.run_for(5s);
  const Answers answers = network.ask(0, Question::topology);
  EXPECT_LE(network.frames, 600);
  ASSERT_EQ(answers.size(), 100);
  std::size_t ends = 0;
  for (const auto& [node, answer] : answers) ends += answer.links.size();
  EXPECT_EQ(ends, 2 * 180);
  const Answer& far = answers.at(network.engine(99).id());
  EXPECT_EQ(far.name, "robot-99");
  EXPECT_NEAR(far.links.at(0).quality_in, 1, 0.1);
}

TEST(Survey, RoundTripsLeaveOutTheWaitForOtherAnswers) {
  Surveyed network;
  network.add_grid(5, 1, {.delay = 3ms});
  network.run_for(5s);
  const Answers answers = network.ask(0);
  for (NodeIndex hops = 1; hops < 5; ++hops) {
    const Duration round_trip = answers.at(network.engine(hops).id()).round_trip;
    EXPECT_GE(round_trip, 6ms * hops);
    EXPECT_LE(round_trip, 12ms * hops);
  }
}

TEST(Survey, WorksInEveryMode) {
  for (const std::string_view mode : mode_names) {
    Surveyed network;
    network.add_grid(4, 4, {}, {.algorithm = find_mode(mode).value()});
    network.run_for(5s);
    EXPECT_EQ(network.ask(0).size(), 15) << mode;
  }
}

TEST(Survey, AnswersFindAnotherWayWhenTheirParentHasGone) {
  Surveyed network;
  network.add_grid(4, 4);
  network.run_for(5s);
  const auto cut_one_way = [&] { network.disconnect(0, 1); };
  EXPECT_EQ(network.ask(0, Question::ping, cut_one_way).size(), 15);
}

TEST(Survey, AnAnswerTooLongForANoteGoesToAll) {
  Surveyed network;
  network.add_grid(2, 1);
  while (network.size() < 150) network.connect(1, network.add());
  network.run_for(10s);
  const Answers answers = network.ask(0, Question::topology);
  EXPECT_EQ(answers.size(), 150);
  EXPECT_EQ(answers.at(network.engine(1).id()).links.size(), 149);
}

TEST(Survey, OutdatedNodesAskAnswerAndAreCrossed) {
  Surveyed network;
  network.add_grid(3, 1);
  const NodeIndex old = network.add_outdated();
  network.connect(2, old);
  network.connect(old, network.add());
  network.run_for(5s);
  EXPECT_EQ(network.ask(0).size(), 4);
  EXPECT_EQ(network.ask(old).size(), 4);
}

TEST(Survey, EveryCutOfANoteIsRefused) {
  const Time now{10s};
  const survey::Entry entry{NodeId{4}, "pi", now - 1s, {{NodeId{6}, 1, 0.2}}};
  for (const auto& content : std::vector<survey::Gathering::Content>{
           survey::Invitation{Question::topology, now + 1s, now - 1ms, 48},
           survey::Bundle{ShortId{8}, 3, {entry}}, survey::Receipts{{ShortId{8}, 3}}}) {
    const Bytes bytes = encode(survey::SurveyNote{{NodeId{2}, 7}, content}, now);
    EXPECT_EQ(encode(survey::parse_note(bytes, now + 1h).value(), now + 1h), bytes);
    for (std::size_t length = 0; length < bytes.size(); ++length) {
      EXPECT_FALSE(survey::parse_note(ByteView(bytes).first(length), now));
    }
  }
}

}  // namespace
}  // namespace rldp::test
