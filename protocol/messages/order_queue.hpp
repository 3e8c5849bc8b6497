#pragma once

#include <map>
#include <vector>

#include "protocol/messages/message.hpp"
#include "protocol/wire/body.hpp"

namespace rldp {

/// One source's messages that wait for their turn, and the places of its large messages that are
/// still coming.
class OrderQueue {
 public:
  bool empty() const { return places_.empty(); }
  std::size_t memory() const { return memory_; }

  /// Keeps a place for a large message, of which only the manifest's fields are known.
  void reserve(std::shared_ptr<const Message> head);
  /// Null unless this number has a place that is kept.
  const Message* reserved(Sequence seq) const;
  /// The places that are kept within a range, each with its message's expiry.
  std::vector<std::pair<Sequence, Time>> reserved_in(wire::SequenceRange range) const;
  /// The lowest number that is here. The queue is not empty.
  Sequence first() const { return places_.begin()->first; }
  void cancel(Sequence seq);
  void add(std::shared_ptr<const Message> message);

  /// No message up to `through` is unknown any more. Adds what is then in order to `events`.
  void release(Sequence through, Time now, std::vector<Event>& events);

 private:
  struct Place {
    std::shared_ptr<const Message> message;
    bool is_whole = false;
  };

  void start_over();
  void insert(std::shared_ptr<const Message> message, bool is_whole);

  std::map<Sequence, Place> places_;
  std::size_t memory_ = 0;
  /// How far release() has come, and the kept places that it passed: the first on each topic.
  Sequence passed_through_ = 0;
  std::vector<std::shared_ptr<const Message>> behind_;
};

}  // namespace rldp
