#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "lib/base/token_bucket.hpp"
#include "lib/engine/engine.hpp"

namespace rldp::daemon {

enum class Question : std::uint8_t { ping, topology };

/// A neighbour of a node that answered, as that node sees it.
struct SurveyedLink {
  NodeId node{};
  double quality_in = 0;
  double quality_out = 0;
};

struct Answer {
  std::string name;
  Duration round_trip{};
  std::vector<SurveyedLink> links;
};

using Answers = std::map<NodeId, Answer>;

/// Asks every node a question over the control channel, and answers the questions of others.
class Survey {
 public:
  static constexpr std::size_t max_open = 16;
  static constexpr std::size_t max_answers = 4096;
  static constexpr std::size_t max_links = 256;

  Survey(Engine& engine, std::string name) : engine_(engine), name_(std::move(name)) {}

  /// Gives nothing while the air is full or too many questions are open: ask again later.
  std::optional<Sequence> ask(Question question, Time now);
  /// Ends a question. A topology includes this node's own answer.
  Answers close(Sequence question);

  void handle(const Message& message, Time now);
  /// Gives the engine an answer that is due, if it has room. Returns whether it did.
  bool offer(Time now);

 private:
  struct Open {
    Time asked;
    Answers answers;
  };

  void take_answer(const Message& message, Time now);
  std::vector<SurveyedLink> own_links(Time now) const;

  Engine& engine_;
  std::string name_;
  std::map<Sequence, Open> open_;
  /// Every node answers, so one that asks without end must not get all the air.
  TokenBucket allowance_{5, 32};
  std::deque<Bytes> due_;
};

}  // namespace rldp::daemon
