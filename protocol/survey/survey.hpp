#pragma once

#include "protocol/base/token_bucket.hpp"
#include "protocol/engine/engine.hpp"
#include "protocol/survey/gathering.hpp"

namespace rldp {

/// Asks every node a question over the control channel, and answers the questions of others.
/// Answers are gathered on their way back, in the engine's notes. Where that cannot be done, they
/// go to all.
class Survey {
 public:
  static constexpr std::size_t max_open = 16;

  Survey(Engine& engine, std::string name);

  /// `wait` is how long the question will stay open. Gives nothing while the air is full or too
  /// many are open: ask again later.
  std::optional<Sequence> ask(Question question, Duration wait, Time now);
  /// Ends a question. A topology includes this node's own answer.
  Answers close(Sequence question);

  /// Takes a message of the control channel.
  void handle(const Message& message, Time now);
  /// Takes the engine's notes, and gives it what is due. Call it in each of the host's turns, and
  /// at the deadline. Returns whether it should be called again.
  bool offer(Time now);
  Time deadline() const;

 private:
  struct Open {
    Time asked;
    Answers answers;
  };

  struct Running {
    survey::Gathering gathering;
    Time ends;
  };

  struct DueMessage {
    std::string_view topic;
    Bytes data;
  };

  void handle_question(const Message& message, Question question, Time now);
  void handle_note(const HostNote& heard, Time now);
  survey::Gathering& start(const survey::QuestionId& id, Question question, Time unheld_arrival,
                           Time now);
  survey::Gathering* join(const survey::QuestionId& id, Question question, Time unheld_arrival,
                          Time now);
  void take(const survey::QuestionId& id, std::vector<survey::Entry> entries);
  void send_to_all(const survey::QuestionId& id, std::vector<survey::Entry> entries, Time now);
  std::vector<SurveyedLink> own_links(Question question, Time now) const;

  Engine& engine_;
  std::string name_;
  Random random_;
  std::map<Sequence, Open> open_;
  std::map<survey::QuestionId, Running> running_;
  /// Every node answers, so one that asks without end must not get all the air.
  TokenBucket allowance_{5, 32};
  std::deque<DueMessage> due_;
};

}  // namespace rldp
