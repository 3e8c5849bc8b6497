#pragma once

#include "protocol/reliable/beliefs.hpp"
#include "protocol/reliable/requests.hpp"
#include "protocol/reliable/source_limits.hpp"

namespace rldp::reliable {

/// Turns rows into packets, and tells the parts that act on them.
class Receiver {
 public:
  struct Parts {
    PacketStore& store;
    Equations& equations;
    Beliefs& beliefs;
    Requests& requests;
    SourceLimits& limits;
    const Ways& ways;
  };

  Receiver(const Context& context, const Parts& parts) : context_(context), parts_(parts) {}

  void handle(const wire::Row& row, ShortId from, Time now);
  void handle(const wire::Advert& advert, ShortId from, Time now);
  void handle(const wire::Perished& perished, Time now);

 private:
  /// Takes out of `payload` the members that we hold, and returns the others. Nothing, if one of
  /// them is neither held nor of any use.
  std::optional<std::vector<wire::Member>> subtract_held(const wire::Row& row, Bytes& payload,
                                                         Time now) const;
  /// Returns whether the row was innovative.
  bool decode(const wire::Row& row, ShortId from, Time now);
  bool admit(PacketId id, ByteView bytes, const Arrival& arrival, Time now);
  void notice(const wire::Advert& advert, const MessageOptions* options, ShortId from, Time now);
  /// Fetches what the marks show that we carry for others, of the packets after `known`.
  void plan_errands(const wire::Advert& advert, Sequence known, bool is_held, Time now);
  Sequence newest_known(StreamId stream) const;
  /// Starts a stream afresh if the row shows that a new node has the id of one that has gone.
  void check_owner(const wire::Row& row, Time now);

  Context context_;
  Parts parts_;
};

}  // namespace rldp::reliable
