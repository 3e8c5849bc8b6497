#pragma once

#include <functional>

#include "daemon/api/rations.hpp"

namespace rldp::daemon {

/// Carries out the clients' requests and hands them their events. It has no socket and no clock.
class Service {
 public:
  /// Gives a report as a JSON object.
  using Reporter = std::function<std::string(const ReportRequest&, Time now)>;

  Service(Engine& engine, const std::string& name, Counts& counts, Reporter reporter);

  Session& open();
  void close(const Session& session);
  const Sessions& sessions() const { return sessions_; }

  /// Gives each client a turn at one request. Returns whether it should be called again.
  bool serve(Time now);
  Time deadline() const;

  /// Returns whether the event left work for serve().
  bool handle(const Event& event, Time now);
  std::size_t unsent_bytes() const { return memory_.held; }

  /// Whether some client asked that frames from this address be ignored.
  bool ignores(const radio::MacAddress& address) const;

 private:
  /// A reply's line, or nothing while the request has to wait.
  using Outcome = std::optional<std::string>;

  bool take_turn(Session& session, Time now);
  void tell_progress(Session& session);
  void publish(const Message& message, bool ordered);
  void publish(const Gap& gap);

  Outcome carry_out(Session& session, std::string_view id, const Refusal& refusal, Time now);
  Outcome carry_out(Session& session, std::string_view id, const SendRequest& request, Time now);
  Outcome carry_out(Session& session, std::string_view id, const SubscribeRequest& request, Time);
  Outcome carry_out(Session& session, std::string_view id, const UnsubscribeRequest& request, Time);
  Outcome carry_out(Session& session, std::string_view id, const ReportRequest& request, Time now);
  Outcome carry_out(Session& session, std::string_view id, const SurveyRequest& request, Time now);
  Outcome carry_out(Session& session, std::string_view id, const IgnoreRequest& request, Time now);

  Engine& engine_;
  Survey survey_;
  Counts& counts_;
  Reporter reporter_;
  LineMemory memory_;
  /// Whoever was served last stands last, so that clients take turns at a full channel.
  Sessions sessions_;
  LongLineRoom long_lines_;
};

}  // namespace rldp::daemon
