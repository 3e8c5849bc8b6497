#pragma once

#include <functional>

#include "daemon/api/client_memory.hpp"
#include "daemon/api/receipts.hpp"
#include "daemon/api/send_turns.hpp"
#include "daemon/overview/known_nodes.hpp"
#include "protocol/survey/survey.hpp"

namespace rldp::daemon {

/// Carries out the clients' requests and hands them their events. It has no socket and no clock.
class Service {
 public:
  /// Gives a report as a JSON object.
  using Reporter = std::function<std::string(const ReportRequest&, Time now)>;

  Service(Engine& engine, Keeper& keeper, const std::string& name, Counts& counts,
          Reporter reporter, Time now);

  Session& open();
  void close(const Session& session);
  const Sessions& sessions() const { return sessions_; }

  /// Gives each client a turn at one request, and the engine one message. Returns whether it should
  /// be called again.
  bool serve(Time now);
  Time deadline() const;

  /// Returns whether the event left work for serve().
  bool handle(const Event& event, Time now);
  MemoryLimit limit() const { return memory_.limit; }
  std::size_t unsent_bytes() const { return memory_.held; }

  /// The topics that clients listen to, if they may have changed since the last call.
  std::optional<Interests> poll_interests();

  const KnownNodes& nodes() const { return nodes_; }
  void save_nodes(Time now);

  /// Whether some client asked that frames from this address be ignored.
  bool ignores(const radio::MacAddress& address) const;

 private:
  bool take_turn(Session& session, Time now);
  bool send_next(Time now);
  /// Returns whether the send has had its turn, after which it is no longer the current request.
  bool offer(Session& session, const SendRequest& send, Time now);
  void tell_progress(Session& session);
  void stop_measuring_for(const Session& session);
  /// Asks the network once it can, and gives the answers when the wait is over.
  std::optional<Answers> gather(Session& session, const SurveyRequest& survey, Time now);

  // In service_events.cpp.
  void publish(const Delivery& delivery, Time now);
  void publish(const OrderedDelivery& delivery, Time now);
  void publish(const Gap& gap, Time now);
  void publish(const Receipt& receipt, Time) { receipts_.deliver(receipt); }
  template <typename AnyDelivery>
  void give_to_subscribers(const AnyDelivery& delivery, bool only_ordered, Time now);
  void take_arrivals();
  void take_store_changes(Time now);
  void confirm(const Message& message, Time now);

  // Each returns whether it answered. If not, the request waits, perhaps as another kind.
  static bool answer(Session& session, const Request& request, std::string_view fields = "{}");
  bool refuse(Session& session, const Request& request, const Refusal& refusal);
  bool carry_out(Session& session, Request& request, const Refusal& refusal, Time);
  bool carry_out(Session& session, Request& request, const SendRequest& send, Time now);
  bool carry_out(Session& session, Request& request, const UnwrittenSend& send, Time);
  bool carry_out(Session& session, Request& request, const SubscribeRequest& wish, Time now);
  bool carry_out(Session& session, Request& request, const UnsubscribeRequest& wish, Time);
  bool carry_out(Session& session, Request& request, const ReportRequest& report, Time now);
  bool carry_out(Session& session, Request& request, const SurveyRequest& survey, Time now);
  bool carry_out(Session& session, Request& request, const MeasureRequest&, Time now);
  bool carry_out(Session& session, Request& request, const IgnoreRequest& ignore, Time);

  // In service_nodes.cpp.
  bool carry_out(Session& session, Request& request, const NodesRequest&, Time now);
  bool carry_out(Session& session, Request& request, const ForgetRequest& wish, Time now);
  void follow_nodes(Time now);
  void update_nodes(Time now);

  // In service_files.cpp.
  bool carry_out(Session& session, Request& request, const PutRequest& put, Time now);
  bool carry_out(Session& session, Request& request, PutPieceRequest& piece, Time);
  bool carry_out(Session& session, Request& request, const FilesRequest& wish, Time);
  bool carry_out(Session& session, Request& request, const GetPieceRequest& get, Time now);
  bool finish_piece(Session& session, const Request& request, const FilePart& piece);
  void tell_files(Session& session);
  void confirm_files(Time now);

  Engine& engine_;
  Keeper& keeper_;
  Files files_;
  Survey survey_;
  KnownNodes nodes_;
  Time nodes_updated_at_ = long_ago;
  Time nodes_saved_at_;
  Time pinged_at_ = long_ago;
  Counts& counts_;
  Reporter reporter_;
  LineMemory memory_;
  /// Whoever was served last stands last, so that clients take turns at a full channel.
  Sessions sessions_;
  SendTurns send_turns_;
  LongLineRoom long_lines_;
  ReceiptRoutes receipts_;
  /// The client that waits for a measurement.
  const Session* measuring_for_ = nullptr;
  bool have_topics_changed_ = false;
};

}  // namespace rldp::daemon
