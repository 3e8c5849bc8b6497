// A question is an empty message with the topic "ping" or "topology". Its answer has the topic
// "answer", and holds the question's node (8 bytes) and seq (8). For a topology there follow, for
// each two-way neighbour, its node (8) and the quality in and out (1 each, in 255ths). Numbers are
// big-endian.

#include "daemon/api/survey.hpp"

#include <cmath>

namespace rldp::daemon {
namespace {

constexpr std::string_view ping_topic = "ping";
constexpr std::string_view topology_topic = "topology";
constexpr std::string_view answer_topic = "answer";
constexpr std::size_t answer_header_bytes = 16;
constexpr std::size_t link_bytes = 10;
constexpr std::size_t max_due_answers = 32;

void append_number(Bytes& bytes, std::uint64_t number) {
  for (int shift = 56; shift >= 0; shift -= 8) {
    bytes.push_back(static_cast<std::uint8_t>(number >> shift));
  }
}

std::uint64_t number_at(ByteView bytes, std::size_t offset) {
  std::uint64_t number = 0;
  for (const std::uint8_t byte : bytes.subspan(offset, sizeof number)) number = number << 8 | byte;
  return number;
}

Bytes encode_answer(const Message& question, const std::vector<SurveyedLink>& links) {
  Bytes bytes;
  append_number(bytes, static_cast<std::uint64_t>(question.node));
  append_number(bytes, question.seq);
  for (const SurveyedLink& link : links) {
    append_number(bytes, static_cast<std::uint64_t>(link.node));
    bytes.push_back(static_cast<std::uint8_t>(std::lround(link.quality_in * 255)));
    bytes.push_back(static_cast<std::uint8_t>(std::lround(link.quality_out * 255)));
  }
  return bytes;
}

std::vector<SurveyedLink> decode_links(ByteView bytes) {
  std::vector<SurveyedLink> links;
  while (bytes.size() >= link_bytes && links.size() < Survey::max_links) {
    links.push_back({NodeId{number_at(bytes, 0)}, bytes[8] / 255.0, bytes[9] / 255.0});
    bytes = bytes.subspan(link_bytes);
  }
  return links;
}

}  // namespace

std::optional<Sequence> Survey::ask(Question question, Time now) {
  if (open_.size() >= max_open) return std::nullopt;
  const bool ping = question == Question::ping;
  const SendResult sent =
      engine_.send(Channel::control, ping ? ping_topic : topology_topic, {}, now);
  if (sent.status != SendStatus::accepted) return std::nullopt;
  Open& open = open_[sent.seq] = {now};
  if (!ping) open.answers[engine_.id()] = {.name = name_, .links = own_links(now)};
  return sent.seq;
}

Answers Survey::close(Sequence question) {
  auto open = open_.extract(question);
  return open ? std::move(open.mapped().answers) : Answers{};
}

void Survey::handle(const Message& message, Time now) {
  if (message.node == engine_.id()) return;
  if (message.topic == answer_topic) return take_answer(message, now);
  const bool ping = message.topic == ping_topic;
  if (!ping && message.topic != topology_topic) return;
  if (due_.size() >= max_due_answers || !allowance_.try_take(now)) return;
  due_.push_back(encode_answer(message, ping ? std::vector<SurveyedLink>{} : own_links(now)));
}

bool Survey::offer(Time now) {
  if (due_.empty() ||
      engine_.send(Channel::control, answer_topic, due_.front(), now).status == SendStatus::busy) {
    return false;
  }
  due_.pop_front();
  return true;
}

void Survey::take_answer(const Message& message, Time now) {
  const ByteView bytes = message.data;
  if (bytes.size() < answer_header_bytes || NodeId{number_at(bytes, 0)} != engine_.id()) return;
  const auto open = open_.find(number_at(bytes, 8));
  if (open == open_.end() || open->second.answers.size() >= max_answers) return;
  open->second.answers.emplace(message.node,
                               Answer{message.source, now - open->second.asked,
                                      decode_links(bytes.subspan(answer_header_bytes))});
}

std::vector<SurveyedLink> Survey::own_links(Time now) const {
  std::vector<SurveyedLink> links;
  for (const NeighborReport& neighbor : engine_.neighbors(now)) {
    if (neighbor.state == LinkState::two_way && links.size() < max_links) {
      links.push_back({neighbor.node, neighbor.quality_in, neighbor.quality_out});
    }
  }
  return links;
}

}  // namespace rldp::daemon
