#include "daemon/api/service.hpp"

#include <algorithm>
#include <utility>

#include "daemon/api/event_lines.hpp"
#include "daemon/api/refusals.hpp"
#include "daemon/api/reports.hpp"
#include "lib/client/lines.hpp"

namespace rldp::daemon {
namespace {

/// Of all connections together, with the values that they were given first.
constexpr std::size_t max_topics_in_all = 131072;
/// With more subscriptions than this, a node asks for every topic rather than list them.
constexpr std::size_t max_listed_topics = 4096;

}  // namespace

Service::Service(Engine& engine, Keeper& keeper, const std::string& name, Counts& counts,
                 Reporter reporter, Time now)
    : engine_(engine),
      keeper_(keeper),
      files_(keeper),
      survey_(engine, name),
      nodes_(name, keeper.earlier_lives(), keeper.take_remembered_nodes(), now),
      nodes_saved_at_(now),
      counts_(counts),
      reporter_(std::move(reporter)),
      memory_{engine.memory()},
      receipts_(engine.memory()) {}

Session& Service::open() {
  return sessions_.emplace_back(memory_, counts_);
}

void Service::close(const Session& session) {
  if (session.question) survey_.close(session.question->seq);
  stop_measuring_for(session);
  receipts_.remove(session);
  have_topics_changed_ = true;
  sessions_.remove_if([&](const Session& each) { return &each == &session; });
}

void Service::stop_measuring_for(const Session& session) {
  if (measuring_for_ != &session) return;
  engine_.stop_measuring();
  measuring_for_ = nullptr;
}

bool Service::serve(Time now) {
  bool served = survey_.offer(now);
  take_store_changes(now);
  follow_nodes(now);
  auto session = sessions_.begin();
  for (std::size_t left = sessions_.size(); left > 0; --left) {
    const auto next = std::next(session);
    session->unsent_lines.drop_expired(now);
    session->feed.advance(keeper_, now);
    tell_progress(*session);
    tell_files(*session);
    if (take_turn(*session, now)) {
      served = true;
      sessions_.splice(sessions_.end(), sessions_, session);
    }
    session = next;
  }
  served |= send_next(now);
  served |= files_.advance(now);
  confirm_files(now);
  const bool contended = now >= long_lines_.deadline();
  long_lines_.share(sessions_, now);
  limit_unsent(sessions_, memory_, counts_);
  return served || contended;
}

Time Service::deadline() const {
  Time first = std::min(long_lines_.deadline(), survey_.deadline());
  for (const Session& session : sessions_) {
    first = std::min(first, session.feed.deadline());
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
  const bool answered =
      std::visit([&](auto& body) { return carry_out(session, request, body, now); }, request.body);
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
      if (!offer(*session, *send, now)) continue;
      sessions_.splice(sessions_.end(), sessions_, session);
      return true;
    }
  }
  return false;
}

bool Service::offer(Session& session, const SendRequest& send, Time now) {
  if (!session.current || (send.progress && session.progress)) return false;
  Request& request = *session.current;
  if (send.options.durable && (keeper_.is_behind() || keeper_.is_failing())) return false;
  const SendResult sent = engine_.send(send.channel, send.topic, as_bytes(send.data), now,
                                       send.options, now - request.read_at);
  if (sent.status == SendStatus::busy) return false;
  if (sent.status != SendStatus::accepted) {
    refuse(session, request, explain(sent.status, send, limit()));
    session.current.reset();
    return true;
  }
  send_turns_.note_taken(send.options.priority);
  if (send.options.receipts) receipts_.add(sent.seq, session);
  if (send.progress) session.progress = {sent.seq, 0, send.data.size()};
  std::string reply = R"({"seq":)" + std::to_string(sent.seq) + send.reply_fields + "}";
  if (send.options.durable) {
    keeper_.start_tasks(now);
    request.body = UnwrittenSend{sent.seq, std::move(reply), send.piece};
  } else {
    answer(session, request, reply);
    session.current.reset();
  }
  return true;
}

void Service::tell_progress(Session& session) {
  if (!session.progress || session.is_unanswered(session.progress->seq)) return;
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

bool Service::answer(Session& session, const Request& request, std::string_view fields) {
  session.unsent_lines.add_reply(reply_line(request.id, fields));
  return true;
}

bool Service::carry_out(Session& session, Request& request, const Refusal& refusal, Time) {
  return refuse(session, request, refusal);
}

bool Service::refuse(Session& session, const Request& request, const Refusal& refusal) {
  ++counts_.requests_refused;
  session.unsent_lines.add_reply(reply_line(request.id, refusal));
  return true;
}

// Until it expires, it waits for send_next().
bool Service::carry_out(Session& session, Request& request, const SendRequest& send, Time now) {
  if (send.options.durable && engine_.has_all_options() && !keeper_.has_store()) {
    return refuse(session, request, no_state(keeper_));
  }
  // The disk may have been mended since it failed, so it is tried again for each request.
  if (send.options.durable && keeper_.is_failing()) {
    if (keeper_.has_failed_since(request.read_at)) {
      return refuse(session, request, {"disk_error", keeper_.last_fault()});
    }
    keeper_.save_clock(now);
  }
  return now >= end_of_life(send.options, request.read_at) &&
         refuse(session, request, explain(SendStatus::expired, send, limit()));
}

bool Service::carry_out(Session& session, Request& request, const UnwrittenSend& send, Time) {
  const MessageId id{engine_.id(), send.seq};
  if (keeper_.is_writing(id)) return false;
  if (const Keeper::Entry* entry = keeper_.find(id); !entry || entry->is_given_up) {
    if (session.progress && session.progress->seq == send.seq) session.progress.reset();
    session.early_receipts.clear();
    return refuse(session, request, entry ? at_quota() : not_stored(keeper_, request.read_at));
  }
  if (send.piece) return finish_piece(session, request, *send.piece);
  answer(session, request, send.reply);
  for (std::string& line : std::exchange(session.early_receipts, {})) {
    session.unsent_lines.add_reply(std::move(line));
  }
  return true;
}

bool Service::carry_out(Session& session, Request& request, const SubscribeRequest& wish,
                        Time now) {
  if (const auto refusal = session.subscriptions.check(wish)) {
    return refuse(session, request, *refusal);
  }
  if (wish.after && !keeper_.has_store()) return refuse(session, request, no_state(keeper_));
  std::size_t remembered = 0;
  for (const Session& each : sessions_) remembered += each.subscriptions.size();
  if (remembered >= limit().scaled(max_topics_in_all)) {
    return refuse(session, request,
                  {"too_many_topics", "all connections together have too many topics; close some"});
  }
  const bool tells_cursor = keeper_.has_store() && !wish.after;
  answer(session, request,
         tells_cursor ? R"({"cursor":)" + std::to_string(keeper_.last_cursor()) + "}" : "{}");
  if (wish.after && !session.hung_up) session.feed.resume(wish.topic, *wish.after);
  have_topics_changed_ = true;
  if (wish.clock) session.unsent_lines.tell_clock();
  for (const auto& value :
       session.subscriptions.add(wish, wish.current ? engine_.current_values(now) : HeldValues{})) {
    session.unsent_lines.add_event(line_of(*value, memory_, now), now);
  }
  limit_unsent(sessions_, memory_, counts_);
  return true;
}

bool Service::carry_out(Session& session, Request& request, const UnsubscribeRequest& wish, Time) {
  session.subscriptions.remove(wish.topic);
  session.feed.remove(wish.topic);
  have_topics_changed_ = true;
  return answer(session, request);
}

bool Service::carry_out(Session& session, Request& request, const ReportRequest& report, Time now) {
  return answer(session, request, reporter_(report, now));
}

std::optional<Answers> Service::gather(Session& session, const SurveyRequest& survey, Time now) {
  if (!session.question) {
    const auto seq = survey_.ask(survey.question, survey.wait, now);
    if (seq) session.question = {*seq, now + survey.wait};
    return std::nullopt;
  }
  if (now < session.question->ends) return std::nullopt;
  const Sequence seq = session.question->seq;
  session.question.reset();
  return survey_.close(seq);
}

bool Service::carry_out(Session& session, Request& request, const SurveyRequest& survey, Time now) {
  const auto answers = gather(session, survey, now);
  if (!answers) return false;
  if (survey.question == Question::ping) return answer(session, request, ping_json(*answers));
  std::map<NodeId, std::string> names;
  for (const KnownNode& known : nodes_.list())
    names[known.description.node] = known.description.name;
  for (const NeighborReport& neighbor : engine_.neighbors(now))
    names[neighbor.node] = neighbor.name;
  return answer(session, request, topology_json(engine_.id(), *answers, names));
}

bool Service::carry_out(Session& session, Request& request, const MeasureRequest&, Time now) {
  // The air is not filled for a client that has gone.
  if (session.hung_up) {
    stop_measuring_for(session);
    return true;
  }
  if (measuring_for_ != &session) {
    const measure::StartStatus status = engine_.start_measuring(now);
    if (status != measure::StartStatus::started) return refuse(session, request, explain(status));
    measuring_for_ = &session;
  }
  auto measurement = engine_.poll_measurement();
  if (!measurement) return false;
  measuring_for_ = nullptr;
  return answer(
      session, request,
      reporter_({.report = Report::measurement, .measurement = std::move(*measurement)}, now));
}

bool Service::carry_out(Session& session, Request& request, const IgnoreRequest& ignore, Time) {
  if (!session.hung_up) session.ignored = ignore.addresses;
  std::sort(session.ignored.begin(), session.ignored.end());
  return answer(session, request);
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

bool Service::ignores(const radio::MacAddress& address) const {
  return std::any_of(sessions_.begin(), sessions_.end(), [&](const Session& session) {
    return std::binary_search(session.ignored.begin(), session.ignored.end(), address);
  });
}

}  // namespace rldp::daemon
