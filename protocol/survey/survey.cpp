#include "protocol/survey/survey.hpp"

#include <algorithm>

namespace rldp {
namespace {

constexpr std::string_view ping_topic = "ping";
constexpr std::string_view topology_topic = "topology";
constexpr std::string_view lone_answer_topic = "answer";
constexpr std::string_view bundle_topic = "answers";
constexpr std::size_t max_due_messages = 32;
/// Outlasts the gathering time, and all tries on a long way.
constexpr Duration gathering_lifetime = std::chrono::seconds(6);
/// More than the allowance lets in within that time.
constexpr std::size_t max_running = 80;

static_assert(survey::max_bundle_bytes + 32 <= max_host_note_bytes);

survey::Gathering::Peers peers_among(const std::vector<NeighborReport>& neighbors) {
  survey::Gathering::Peers peers;
  for (const NeighborReport& neighbor : neighbors) {
    if (neighbor.state != LinkState::two_way || neighbor.outdated) continue;
    const double both_ways = std::max(neighbor.quality_in * neighbor.quality_out, 0.01);
    peers[short_id(neighbor.node)] = {static_cast<std::uint32_t>(16 / both_ways),
                                      1 - neighbor.quality_out, neighbor.reaches};
  }
  return peers;
}

}  // namespace

Survey::Survey(Engine& engine, std::string name)
    : engine_(engine),
      name_(std::move(name)),
      random_(seed_from(static_cast<std::uint64_t>(engine.id()))) {
  name_.resize(std::min(name_.size(), max_name_bytes));
}

std::optional<Sequence> Survey::ask(Question question, Duration wait, Time now) {
  if (open_.size() >= engine_.memory().scaled(max_open)) return std::nullopt;
  const bool gathers = running_.size() < engine_.memory().scaled(max_running) &&
                       engine_.network(now).outdated.empty();
  // The other half is for tries, and for what has to go to all.
  const Duration time = std::min(wait / 2, survey::max_gathering_time);
  const bool ping = question == Question::ping;
  const SendResult sent =
      engine_.send(Channel::control, ping ? ping_topic : topology_topic,
                   gathers ? survey::encode_gathering_time(time) : Bytes{}, now);
  if (sent.status != SendStatus::accepted) return std::nullopt;
  Open& open = open_[sent.seq] = {now};
  if (!ping) open.answers[engine_.id()] = {.name = name_, .links = own_links(question, now)};
  if (gathers) start({engine_.id(), sent.seq}, question, now, now).lead(time, now);
  return sent.seq;
}

Answers Survey::close(Sequence question) {
  auto open = open_.extract(question);
  return open ? std::move(open.mapped().answers) : Answers{};
}

void Survey::handle(const Message& message, Time now) {
  if (message.node == engine_.id()) return;
  if (message.topic == ping_topic) {
    handle_question(message, Question::ping, now);
  } else if (message.topic == topology_topic) {
    handle_question(message, Question::topology, now);
  } else if (message.topic == lone_answer_topic) {
    auto answer = survey::parse_lone_answer(message.data);
    if (answer) take(answer->question, {{message.node, message.source, now, answer->links}});
  } else if (message.topic == bundle_topic) {
    auto note = survey::parse_note(message.data, now);
    auto* bundle = note ? std::get_if<survey::Bundle>(&note->content) : nullptr;
    if (note && bundle != nullptr) take(note->question, std::move(bundle->entries));
  }
}

void Survey::handle_question(const Message& message, Question question, Time now) {
  const survey::QuestionId id{message.node, message.seq};
  if (const auto time = survey::parse_gathering_time(message.data)) {
    const Time asked = message.born == long_ago ? now : message.born;
    if (auto* gathering = join(id, question, now, now)) {
      gathering->follow(message.via, *time, asked, now);
    }
  } else if (due_.size() < max_due_messages && allowance_.try_take(now)) {
    due_.push_back({lone_answer_topic, encode(survey::LoneAnswer{id, own_links(question, now)})});
  }
}

void Survey::handle_note(const HostNote& heard, Time now) {
  auto note = survey::parse_note(heard.bytes, now);
  if (!note) return;
  if (const auto* invitation = std::get_if<survey::Invitation>(&note->content)) {
    join(note->question, invitation->question, invitation->unheld_arrival, now);
  }
  const auto found = running_.find(note->question);
  if (found == running_.end()) return;
  std::visit(
      [&](auto& content) { found->second.gathering.handle(heard.from, std::move(content), now); },
      note->content);
}

survey::Gathering& Survey::start(const survey::QuestionId& id, Question question,
                                 Time unheld_arrival, Time now) {
  Running running{{short_id(engine_.id()), question, peers_among(engine_.neighbors(now)), random_,
                   unheld_arrival},
                  now + gathering_lifetime};
  return running_.emplace(id, std::move(running)).first->second.gathering;
}

/// The question and an invitation each draw our answer, whichever comes first.
survey::Gathering* Survey::join(const survey::QuestionId& id, Question question,
                                Time unheld_arrival, Time now) {
  if (const auto found = running_.find(id); found != running_.end())
    return &found->second.gathering;
  if (id.first == engine_.id() || running_.size() >= engine_.memory().scaled(max_running) ||
      !allowance_.try_take(now)) {
    return nullptr;
  }
  survey::Gathering& gathering = start(id, question, unheld_arrival, now);
  survey::Entry own{engine_.id(), name_, unheld_arrival, own_links(question, now)};
  if (size_bound(own) <= survey::max_bundle_bytes) {
    gathering.add(std::move(own));
  } else {
    send_to_all(id, {std::move(own)}, now);
  }
  return &gathering;
}

bool Survey::offer(Time now) {
  std::erase_if(running_, [&](const auto& entry) { return entry.second.ends <= now; });
  while (const auto note = engine_.poll_note()) handle_note(*note, now);
  for (auto& [id, running] : running_) {
    // A note that the engine refuses is as good as lost, and is tried again.
    while (auto content = running.gathering.poll(now)) {
      engine_.send_note(encode(survey::SurveyNote{id, std::move(*content)}, now));
    }
    auto entries = running.gathering.take_stranded(now);
    if (id.first == engine_.id()) {
      take(id, std::move(entries));
    } else if (!entries.empty()) {
      send_to_all(id, std::move(entries), now);
    }
  }
  if (due_.empty()) return false;
  const auto& [topic, data] = due_.front();
  if (engine_.send(Channel::control, topic, data, now).status == SendStatus::busy) return false;
  due_.pop_front();
  return true;
}

Time Survey::deadline() const {
  Time first = never;
  for (const auto& [id, running] : running_) {
    first = std::min({first, running.gathering.deadline(), running.ends});
  }
  return first;
}

void Survey::take(const survey::QuestionId& id, std::vector<survey::Entry> entries) {
  const auto found = open_.find(id.second);
  if (id.first != engine_.id() || found == open_.end()) return;
  Open& open = found->second;
  for (survey::Entry& entry : entries) {
    if (open.answers.size() >= max_survey_answers) return;
    // Clocks that run at slightly different rates can make a short way seem shorter than none.
    const Duration round_trip = std::max(entry.unheld_arrival - open.asked, Duration{});
    open.answers.emplace(entry.node,
                         Answer{std::move(entry.name), round_trip, std::move(entry.links)});
  }
}

void Survey::send_to_all(const survey::QuestionId& id, std::vector<survey::Entry> entries,
                         Time now) {
  if (due_.size() >= max_due_messages) return;
  const survey::SurveyNote note{id, survey::Bundle{.entries = std::move(entries)}};
  due_.push_back({bundle_topic, encode(note, now)});
}

std::vector<SurveyedLink> Survey::own_links(Question question, Time now) const {
  std::vector<SurveyedLink> links;
  if (question != Question::topology) return links;
  for (const NeighborReport& neighbor : engine_.neighbors(now)) {
    if (links.size() == max_surveyed_links) break;
    const bool is_two_way = neighbor.state == LinkState::two_way;
    links.push_back({neighbor.node, neighbor.quality_in, is_two_way ? neighbor.quality_out : 0});
  }
  return links;
}

}  // namespace rldp
