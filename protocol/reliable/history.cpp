#include "protocol/reliable/history.hpp"

#include <algorithm>

namespace rldp::reliable {
namespace {
constexpr std::size_t max_stamps = 16;
}

// At the bound it drops the stamp whose loss would misplace the fewest packets for the least time.
// So the last packet before a long pause stays.
void History::add(const Stamp& stamp) {
  const auto place = std::partition_point(
      stamps_.begin(), stamps_.end(), [&](const Stamp& known) { return known.seq < stamp.seq; });
  if (place != stamps_.end() && place->seq == stamp.seq) return;
  stamps_.insert(place, stamp);
  if (stamps_.size() <= max_stamps) return;
  const auto worth = [&](std::size_t index) {
    const Sequence packets = stamps_[index].seq - (index == 0 ? 0 : stamps_[index - 1].seq);
    return static_cast<double>(packets) * to_seconds(stamps_[index + 1].born - stamps_[index].born);
  };
  std::size_t least = 0;
  for (std::size_t index = 1; index < max_stamps; ++index) {
    if (worth(index) < worth(least)) least = index;
  }
  stamps_.erase(stamps_.begin() + static_cast<std::ptrdiff_t>(least));
}

}  // namespace rldp::reliable
