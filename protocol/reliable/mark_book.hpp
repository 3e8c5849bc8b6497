#pragma once

#include <span>
#include <vector>

#include "protocol/wire/marks.hpp"

namespace rldp::reliable {

/// For one of our own streams, the last packet for each audience. Where they do not all fit a
/// packet's marks, the oldest count as being for everyone.
class MarkBook {
 public:
  /// Returns the marks of the next packet, which are none in a stream that is all for everyone.
  wire::Marks add(Sequence seq, std::span<const AudienceKey> keys, Time expires, Time now);

 private:
  /// A key has one for its packets that expire, and one for those that do not.
  struct Entry {
    AudienceKey key{};
    Sequence last = 0;
    Time expires;
    bool is_own = false;
  };

  Entry& entry_for(AudienceKey key, Time expires);
  void drop_needless(Time now);
  wire::Marks marks_at(Sequence seq, Time now) const;
  void merge_oldest();

  std::vector<Entry> entries_;
};

}  // namespace rldp::reliable
