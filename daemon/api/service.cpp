#include "daemon/api/service.hpp"

#include <algorithm>
#include <utility>

#include "daemon/api/reports.hpp"
#include "lib/client/lines.hpp"

namespace rldp::daemon {
namespace {

/// Of all connections together, with the values that they were given first.
constexpr std::size_t max_topics_in_all = 131072;
/// With more subscriptions than this, a node asks for every topic rather than list them.
constexpr std::size_t max_listed_topics = 4096;

Time end_of_life(const MessageOptions& options, Time born) {
  if (options.lifetime) return born + *options.lifetime;
  return options.latest ? born + default_latest_lifetime : never;
}

bool answer(Session& session, const Request& request, std::string_view fields = "{}") {
  session.unsent_lines.add_reply(reply_line(request.id, fields));
  return true;
}

Refusal explain(SendStatus status, const SendRequest& send, MemoryLimit limit) {
  if (status == SendStatus::expired) {
    return {"expired",
            "it waited for the air until too little of its lifetime was left; send less, or give "
            "it a longer lifetime or a higher priority"};
  }
  if (status == SendStatus::conflicting_options) {
    return {"bad_request",
            R"(a "latest" value is kept for every node until a newer one replaces it, so it takes )"
            R"(neither "to" nor "durable"; leave one of them out)"};
  }
  if (status == SendStatus::unsupported) {
    return {"unsupported",
            R"("to", "only_subscribers", "receipts" and "durable" need the mode reliable; run )"
            "every node in that mode, or leave the option out"};
  }
  if (status == SendStatus::no_state) {
    return {"no_state",
            "this node has no state folder to keep a durable message in; start rldpd with "
            "--state FOLDER"};
  }
  if (status == SendStatus::store_full) {
    return {"store_full",
            "the store of latest values is full; use fewer topics or shorter lifetimes. A topic "
            "that has a value can still be given a new one"};
  }
  // Other sizes were checked when the request was read.
  if (!send.options.latest) return too_large_for(limit);
  return {"too_large",
          "a latest value must fit one packet, of about 1,300 bytes with its topic, "
          "and this has " +
              std::to_string(send.topic.size() + send.data.size()) +
              "; spread it over topics, or send it without \"latest\""};
}

std::shared_ptr<const Line> line_of(const Message& message, LineMemory& memory, Time now) {
  const std::string node = to_string(message.node);
  const Time born = message.born == long_ago ? now : message.born;
  EventTerms terms{.born = born,
                   .lifetime = message.options.lifetime,
                   .expires = end_of_life(message.options, born)};
  if (message.options.latest) terms.value_key = {message.node, message.topic};
  terms.loss = {
      client::Gap::Cause::slow_subscriber, message.source, node, message.seq, message.seq, 1};
  std::string text = client::message_start(
      {message.topic, message.source, node, message.seq, as_text(message.data)},
      memory.limit.scaled(client::max_line_bytes));
  return std::make_shared<Line>(memory, std::move(text), std::move(terms));
}

}  // namespace

Service::Service(Engine& engine, const std::string& name, Counts& counts, Reporter reporter)
    : engine_(engine),
      survey_(engine, name),
      counts_(counts),
      reporter_(std::move(reporter)),
      memory_{engine.memory()},
      receipts_(engine.memory()) {}

Session& Service::open() {
  return sessions_.emplace_back(memory_, counts_);
}

void Service::close(const Session& session) {
  if (session.question) survey_.close(session.question->seq);
  receipts_.remove(session);
  have_topics_changed_ = true;
  sessions_.remove_if([&](const Session& each) { return &each == &session; });
}

bool Service::serve(Time now) {
  bool served = survey_.offer(now);
  auto session = sessions_.begin();
  for (std::size_t left = sessions_.size(); left > 0; --left) {
    const auto next = std::next(session);
    session->unsent_lines.drop_expired(now);
    tell_progress(*session);
    if (take_turn(*session, now)) {
      served = true;
      sessions_.splice(sessions_.end(), sessions_, session);
    }
    session = next;
  }
  served |= send_next(now);
  const bool contended = now >= long_lines_.deadline();
  long_lines_.share(sessions_, now);
  limit_unsent(sessions_, memory_, counts_);
  return served || contended;
}

Time Service::deadline() const {
  Time first = std::min(long_lines_.deadline(), survey_.deadline());
  for (const Session& session : sessions_) {
    if (session.question) first = std::min(first, session.question->ends);
    if (const auto& request = session.current) {
      const auto* send = std::get_if<SendRequest>(&request->body);
      if (send) first = std::min(first, end_of_life(send->options, request->read_at));
    }
  }
  return first;
}

bool Service::take_turn(Session& session, Time now) {
  if (!session.current && session.unsent_lines.has_room_for_reply())
    session.current = session.requests.next();
  if (!session.current) return false;
  Request& request = *session.current;
  if (auto* send = std::get_if<SendRequest>(&request.body); send && send->sent_at) {
    request.read_at = std::clamp(*send->sent_at, now - max_lifetime, now);
    send->sent_at.reset();
  }
  const bool answered = std::visit(
      [&](const auto& body) { return carry_out(session, request, body, now); }, request.body);
  if (answered) session.current.reset();
  return answered;
}

// One at a time, so that a client's next message can compete for the next place.
bool Service::send_next(Time now) {
  for (const Priority priority : send_turns_.order()) {
    for (auto session = sessions_.begin(); session != sessions_.end(); ++session) {
      auto& request = session->current;
      if (!request) continue;
      const auto* send = std::get_if<SendRequest>(&request->body);
      if (!send || send->options.priority != priority) continue;
      if (!offer(*session, *request, *send, now)) continue;
      request.reset();
      sessions_.splice(sessions_.end(), sessions_, session);
      return true;
    }
  }
  return false;
}

bool Service::offer(Session& session, const Request& request, const SendRequest& send, Time now) {
  if (send.progress && session.progress) return false;
  const SendResult sent = engine_.send(Channel::application, send.topic, as_bytes(send.data), now,
                                       send.options, now - request.read_at);
  if (sent.status == SendStatus::busy) return false;
  if (sent.status != SendStatus::accepted) {
    return carry_out(session, request, explain(sent.status, send, limit()), now);
  }
  send_turns_.note_taken(send.options.priority);
  if (send.options.receipts) receipts_.add(sent.seq, session);
  if (send.progress) session.progress = {sent.seq, 0, send.data.size()};
  return answer(session, request, R"({"seq":)" + std::to_string(sent.seq) + "}");
}

void Service::tell_progress(Session& session) {
  if (!session.progress) return;
  client::Progress& told = *session.progress;
  const auto sent = engine_.progress_of(told.seq);
  if (sent && sent->has_expired) {
    session.unsent_lines.add_reply(client::expiry_line({told.seq, sent->bytes, told.total}));
    return session.progress.reset();
  }
  if (sent && (sent->bytes <= told.sent + told.total / 100 || !session.unsent_lines.empty()))
    return;
  told.sent = sent ? sent->bytes : told.total;
  session.unsent_lines.add_reply(client::event_line(told));
  if (!sent) session.progress.reset();
}

bool Service::carry_out(Session& session, const Request& request, const Refusal& refusal, Time) {
  ++counts_.requests_refused;
  session.unsent_lines.add_reply(reply_line(request.id, refusal));
  return true;
}

// Until it expires, it waits for send_next().
bool Service::carry_out(Session& session, const Request& request, const SendRequest& send,
                        Time now) {
  return now >= end_of_life(send.options, request.read_at) &&
         carry_out(session, request, explain(SendStatus::expired, send, limit()), now);
}

bool Service::carry_out(Session& session, const Request& request, const SubscribeRequest& wish,
                        Time now) {
  if (const auto refusal = session.subscriptions.check(wish)) {
    return carry_out(session, request, *refusal, now);
  }
  std::size_t remembered = 0;
  for (const Session& each : sessions_) remembered += each.subscriptions.size();
  if (remembered >= limit().scaled(max_topics_in_all)) {
    return carry_out(
        session, request,
        Refusal{"too_many_topics", "all connections together have too many topics; close some"},
        now);
  }
  answer(session, request);
  have_topics_changed_ = true;
  if (wish.clock) session.unsent_lines.tell_clock();
  for (const auto& value :
       session.subscriptions.add(wish, wish.current ? engine_.current_values(now) : HeldValues{})) {
    session.unsent_lines.add_event(line_of(*value, memory_, now), now);
  }
  limit_unsent(sessions_, memory_, counts_);
  return true;
}

bool Service::carry_out(Session& session, const Request& request, const UnsubscribeRequest& wish,
                        Time) {
  session.subscriptions.remove(wish.topic);
  have_topics_changed_ = true;
  return answer(session, request);
}

bool Service::carry_out(Session& session, const Request& request, const ReportRequest& report,
                        Time now) {
  return answer(session, request, reporter_(report, now));
}

bool Service::carry_out(Session& session, const Request& request, const SurveyRequest& survey,
                        Time now) {
  if (!session.question) {
    const auto seq = survey_.ask(survey.question, survey.wait, now);
    if (seq) session.question = {*seq, now + survey.wait};
    return false;
  }
  if (now < session.question->ends) return false;
  const Answers answers = survey_.close(session.question->seq);
  session.question.reset();
  return answer(session, request,
                survey.question == Question::ping ? ping_json(answers)
                                                  : topology_json(engine_.id(), answers));
}

bool Service::carry_out(Session& session, const Request& request, const IgnoreRequest& ignore,
                        Time) {
  if (!session.hung_up) session.ignored = ignore.addresses;
  std::sort(session.ignored.begin(), session.ignored.end());
  return answer(session, request);
}

bool Service::handle(const Event& event, Time now) {
  std::visit(
      [&]<typename Kind>(const Kind& each) {
        if constexpr (!std::is_same_v<Kind, Receipt>) publish(each, now);
      },
      event);
  const auto* delivery = std::get_if<Delivery>(&event);
  if (!delivery) return false;
  const Message& message = *delivery->message;
  if (message.channel == Channel::application) confirm(message, now);
  if (message.channel != Channel::control) return false;
  survey_.handle(message, now);
  return true;
}

void Service::confirm(const Message& message, Time now) {
  if (!message.options.receipts || message.node == engine_.id()) return;
  const auto subscribers = std::ranges::count_if(sessions_, [&](const Session& session) {
    return session.subscriptions.has_topic(message.topic);
  });
  engine_.confirm(message, static_cast<unsigned>(subscribers), now);
}

std::optional<Interests> Service::poll_interests() {
  if (!std::exchange(have_topics_changed_, false)) return std::nullopt;
  Interests interests{};
  std::size_t topics = 0;
  for (const Session& session : sessions_) topics += session.subscriptions.topic_count();
  interests.all_topics = topics > max_listed_topics;
  for (const Session& session : sessions_) {
    if (!interests.all_topics) session.subscriptions.add_topics_to(interests);
  }
  return interests;
}

template <typename AnyDelivery>
void Service::publish(const AnyDelivery& delivery, Time now) {
  if (delivery.message->channel != Channel::application) return;
  std::shared_ptr<const Line> line;
  for (Session& session : sessions_) {
    if (!session.subscriptions.wants(delivery)) continue;
    if (!line) line = line_of(*delivery.message, memory_, now);
    session.unsent_lines.add_event(line, now);
  }
  line.reset();
  limit_unsent(sessions_, memory_, counts_);
}

void Service::publish(const Gap& gap, Time now) {
  std::string node = to_string(gap.node);
  const bool never_heard = gap.source.empty() && static_cast<std::uint32_t>(gap.node) == 0;
  if (never_heard) node.resize(client::node_prefix_digits);
  const client::Gap told{client::Gap::Cause::network, gap.source, node, gap.first, gap.last,
                         gap.last - gap.first + 1};
  const auto line =
      std::make_shared<const Line>(memory_, client::event_line(told), EventTerms{.loss = told});
  for (Session& session : sessions_) {
    if (session.subscriptions.any()) session.unsent_lines.add_event(line, now);
  }
}

bool Service::ignores(const radio::MacAddress& address) const {
  return std::any_of(sessions_.begin(), sessions_.end(), [&](const Session& session) {
    return std::binary_search(session.ignored.begin(), session.ignored.end(), address);
  });
}

}  // namespace rldp::daemon
