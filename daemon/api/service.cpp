#include "daemon/api/service.hpp"

#include <algorithm>

#include "daemon/api/reports.hpp"
#include "lib/client/lines.hpp"

namespace rldp::daemon {

Service::Service(Engine& engine, const std::string& name, Counts& counts, Reporter reporter)
    : engine_(engine), survey_(engine, name), counts_(counts), reporter_(std::move(reporter)) {}

Session& Service::open() {
  return sessions_.emplace_back(memory_, counts_);
}

void Service::close(const Session& session) {
  if (session.question) survey_.close(session.question->seq);
  sessions_.remove_if([&](const Session& each) { return &each == &session; });
}

bool Service::serve(Time now) {
  bool served = survey_.offer(now);
  auto session = sessions_.begin();
  for (std::size_t left = sessions_.size(); left > 0; --left) {
    const auto next = std::next(session);
    tell_progress(*session);
    if (take_turn(*session, now)) {
      served = true;
      sessions_.splice(sessions_.end(), sessions_, session);
    }
    session = next;
  }
  const bool contended = now >= long_lines_.deadline();
  long_lines_.share(sessions_, now);
  limit_unsent(sessions_, memory_, counts_);
  return served || contended;
}

Time Service::deadline() const {
  Time first = long_lines_.deadline();
  for (const Session& session : sessions_) {
    if (session.question) first = std::min(first, session.question->ends);
  }
  return first;
}

bool Service::take_turn(Session& session, Time now) {
  if (!session.current && session.unsent_lines.has_room_for_reply())
    session.current = session.requests.next();
  if (!session.current) return false;
  const Request& request = *session.current;
  Outcome reply = std::visit(
      [&](const auto& body) { return carry_out(session, request.id, body, now); }, request.body);
  if (!reply) return false;
  session.unsent_lines.add_reply(std::move(*reply));
  session.current.reset();
  return true;
}

void Service::tell_progress(Session& session) {
  if (!session.progress) return;
  client::Progress& told = *session.progress;
  const auto sending = engine_.progress();
  const bool done = !sending || sending->seq != told.seq;
  if (!done) {
    const std::uint64_t sent = sending->sent_bytes;
    if (sent <= told.sent + told.total / 100 || !session.unsent_lines.empty()) return;
    told.sent = sent;
  } else {
    told.sent = told.total;
  }
  session.unsent_lines.add_reply(client::event_line(told));
  if (done) session.progress.reset();
}

Service::Outcome Service::carry_out(Session&, std::string_view id, const Refusal& refusal, Time) {
  ++counts_.requests_refused;
  return reply_line(id, refusal);
}

Service::Outcome Service::carry_out(Session& session, std::string_view id,
                                    const SendRequest& request, Time now) {
  if (request.progress && session.progress) return std::nullopt;
  const SendResult sent =
      engine_.send(Channel::application, request.topic, as_bytes(request.data), now);
  if (sent.status == SendStatus::busy) return std::nullopt;
  if (sent.status != SendStatus::accepted) {
    return carry_out(session, id, Refusal{"too_large", "the message is too large for this mode"},
                     now);
  }
  if (request.progress) session.progress = {sent.seq, 0, request.data.size()};
  return reply_line(id, R"({"seq":)" + std::to_string(sent.seq) + "}");
}

Service::Outcome Service::carry_out(Session& session, std::string_view id,
                                    const SubscribeRequest& request, Time now) {
  const auto refusal = session.subscriptions.add(request);
  return refusal ? carry_out(session, id, *refusal, now) : reply_line(id);
}

Service::Outcome Service::carry_out(Session& session, std::string_view id,
                                    const UnsubscribeRequest& request, Time) {
  session.subscriptions.remove(request.topic);
  return reply_line(id);
}

Service::Outcome Service::carry_out(Session&, std::string_view id, const ReportRequest& request,
                                    Time now) {
  return reply_line(id, reporter_(request, now));
}

Service::Outcome Service::carry_out(Session& session, std::string_view id,
                                    const SurveyRequest& request, Time now) {
  if (!session.question) {
    const auto seq = survey_.ask(request.question, now);
    if (seq) session.question = {*seq, now + request.wait};
    return std::nullopt;
  }
  if (now < session.question->ends) return std::nullopt;
  const Answers answers = survey_.close(session.question->seq);
  session.question.reset();
  return reply_line(id, request.question == Question::ping ? ping_json(answers)
                                                           : topology_json(engine_.id(), answers));
}

Service::Outcome Service::carry_out(Session& session, std::string_view id,
                                    const IgnoreRequest& request, Time) {
  if (!session.hung_up) session.ignored = request.addresses;
  std::sort(session.ignored.begin(), session.ignored.end());
  return reply_line(id);
}

bool Service::handle(const Event& event, Time now) {
  if (const auto* gap = std::get_if<Gap>(&event)) {
    publish(*gap);
    return false;
  }
  const auto* ordered = std::get_if<OrderedDelivery>(&event);
  const Message& message = ordered ? *ordered->message : *std::get<Delivery>(event).message;
  if (message.channel == Channel::application) publish(message, ordered != nullptr);
  if (message.channel != Channel::control || ordered) return false;
  survey_.handle(message, now);
  return true;
}

void Service::publish(const Message& message, bool ordered) {
  std::shared_ptr<const Line> line;
  for (Session& session : sessions_) {
    if (!session.subscriptions.wants(message.topic, ordered)) continue;
    if (!line) {
      const std::string node = to_string(message.node);
      line = std::make_shared<Line>(
          memory_,
          client::event_line(client::MessageView{message.topic, message.source, node, message.seq,
                                                 as_text(message.data)}),
          client::Gap{client::Gap::Cause::slow_subscriber, message.source, node, message.seq,
                      message.seq, 1});
    }
    session.unsent_lines.add_event(line);
  }
  line.reset();
  limit_unsent(sessions_, memory_, counts_);
}

void Service::publish(const Gap& gap) {
  const client::Gap told{
      client::Gap::Cause::network, gap.source, to_string(gap.node), gap.first, gap.last,
      gap.last - gap.first + 1};
  const auto line = std::make_shared<const Line>(memory_, client::event_line(told), told);
  for (Session& session : sessions_) {
    if (session.subscriptions.any()) session.unsent_lines.add_event(line);
  }
}

bool Service::ignores(const radio::MacAddress& address) const {
  return std::any_of(sessions_.begin(), sessions_.end(), [&](const Session& session) {
    return std::binary_search(session.ignored.begin(), session.ignored.end(), address);
  });
}

}  // namespace rldp::daemon
