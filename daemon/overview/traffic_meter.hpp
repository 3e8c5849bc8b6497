#pragma once

#include <array>
#include <map>
#include <unordered_map>
#include <vector>

#include "daemon/overview/air_user.hpp"
#include "protocol/engine/engine.hpp"

namespace rldp::daemon {

struct TrafficRow {
  AirUser user;
  double bytes_per_s = 0;
  double air_share = 0;
};

/// Shares out each frame that this node sends or hears among those whose packets it carries. So
/// relays and repairs count for the source, and the rows add up to what a capture here would show.
class TrafficMeter {
 public:
  static constexpr Duration window = std::chrono::seconds(5);
  /// At the bound, the lightest user is added to `other`.
  static constexpr std::size_t max_users = 256;

  TrafficMeter();

  void count(const AirUse& use);
  /// Names a packet that came only in coded rows.
  void note_delivery(const Message& message, Time now);
  /// Those that have used the air within the window, the heaviest first.
  std::vector<TrafficRow> rows(Time now) const;

 private:
  using UserKey = std::uint64_t;
  static constexpr std::int64_t window_slices = 10;
  static constexpr std::size_t max_remembered = 1024;

  struct Amount {
    double bytes = 0;
    double seconds = 0;
  };
  struct Slice {
    std::int64_t number = -1;
    Amount amount;
  };
  struct Account {
    AirUser user;
    /// The window, and the slice that is being filled.
    std::array<Slice, window_slices + 1> slices;

    void add(std::int64_t slice, Amount amount);
    Amount sum(std::int64_t first_slice, std::int64_t last_slice) const;
  };

  static std::int64_t slice_at(Time time);
  UserKey open_account(AirUser user, Time now);
  void make_room(Time now);
  void learn(const wire::Packet& packet, Time now);
  UserKey key_for(PacketId id) const;
  void charge(UserKey key, Amount amount, Time now);

  std::unordered_map<UserKey, Account> accounts_;
  /// Whose the recent packets are. Each takes the place that its id's hash gives it.
  std::vector<std::pair<PacketId, UserKey>> recent_;
  /// Pieces name only their manifest, which may have passed long before.
  std::map<PacketId, UserKey> manifests_;
  /// Stands in for a packet that is not known.
  std::unordered_map<StreamId, UserKey> last_of_stream_;
};

}  // namespace rldp::daemon
