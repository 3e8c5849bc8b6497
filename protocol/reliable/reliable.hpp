#pragma once

#include "protocol/reliable/advertiser.hpp"
#include "protocol/reliable/mark_book.hpp"
#include "protocol/reliable/receipt_return.hpp"
#include "protocol/reliable/receiver.hpp"
#include "protocol/reliable/replies.hpp"
#include "protocol/reliable/scheduler.hpp"

namespace rldp::reliable {

/// The default mode. For each recent packet a node believes that each node near it lacks the packet
/// with some chance, and it sends a row when the nodes that this would add are worth the price of
/// the air. docs/protocol.md gives the rule.
class Reliable : public Algorithm {
 public:
  explicit Reliable(const Context& context);

  wire::Mode mode() const override { return wire::Mode::reliable; }
  Time ready_at(Lane lane, Priority priority) const override;
  void originate(OwnPacket packet, Time now) override;
  std::size_t own_waiting(Lane lane) const override;
  void handle(const wire::Body& body, ShortId from, Time now) override;
  Time deadline() const override;
  bool poll(wire::Body& body, std::size_t room, Time now) override;
  void extend_hello(wire::Body& body, std::size_t room, Time now) override;
  void expire(Time now) override;
  void handle_interests() override { ways_.note_interests(); }
  void confirm(const Message& message, const Receipt& receipt, Time now) override;
  std::optional<StrandedReceipts> poll_stranded() override {
    return receipt_return_.poll_stranded();
  }
  bool has_ways_to(const Audience& audience) const override;
  wire::NodeList own_relays(Time now) const override;
  std::vector<GenerationReport> generations() const override;

  /// For the lab, which knows the truth.
  const Beliefs& beliefs() const { return beliefs_; }

 private:
  /// Begins each call that looks at beliefs or the price.
  void refresh(Time now);
  void handle(const wire::Nack& nack, ShortId asker, Time now);
  void add_marks(OwnPacket& packet, Time now);
  /// Adds what rides on any frame.
  void add_riders(Scheduler::Draft& draft);

  Context context_;
  PacketStore store_;
  Equations equations_;
  SendQueue queue_;
  SourceLimits limits_;
  Price price_;
  std::array<MarkBook, 2> mark_books_;
  Ways ways_;
  ReceiptReturn receipt_return_;
  Beliefs beliefs_;
  Requests requests_;
  Replies replies_;
  Receiver receiver_;
  Advertiser advertiser_;
  Scheduler scheduler_;
};

}  // namespace rldp::reliable
