#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "protocol/air/frame_limits.hpp"
#include "protocol/air/outlet.hpp"
#include "protocol/air/volley_timer.hpp"
#include "protocol/base/limits.hpp"

namespace rldp {

/// The way out to the interfaces. Each body is composed when one of them can take it, and offered
/// to all. So the fastest that has a neighbour sets the pace, and the others send what fits.
class Outlets {
 public:
  /// It keeps `air` equal to that of the interface which sets the pace.
  Outlets(ShortId self, Neighborhood& neighborhood, AirMeter& air, Random& random, Stats& stats,
          Time now);

  /// Only `reliable` sends copies, and probes of another mode are passed over.
  void set_mode(wire::Mode mode) { mode_ = mode; }
  void set_interface(InterfaceIndex interface, std::optional<InterfaceTraits> traits, Time now);
  void set_station_rate(const Port& station, double rate, Time now);
  /// Chooses rates and recipients anew. Returns whether that changes who hears our data.
  bool refresh(Time now);

  Outlet* find(InterfaceIndex interface);
  std::span<const Outlet> all() const { return outlets_; }
  bool sets_pace(const Outlet& outlet) const;
  /// Why an interface broadcasts at its rate, as a phrase for people.
  std::string rate_reason(const Outlet& outlet) const;

  /// Any frame that a neighbour sealed, even one that was heard before.
  void count_heard(const wire::Header& header, std::size_t bytes, const Port& port, Time now);
  /// Takes a probe, which says nothing of a link at the rate in use, and returns true. For any
  /// other frame it counts as missed only those that were meant for us.
  bool take_probe(Opened& frame, const wire::Body& body, Time now);
  /// Any other body, from a proven neighbour. Its NACKs are cut to what its interface can carry.
  void handle(wire::Body& body, ShortId from, const Port& port, Time now);

  Time volley_deadline() const { return volleys_.deadline(); }
  std::vector<VolleyTimer::Shot> take_volley(Time now);
  /// The MTU that this node claims, which a search for the true one starts from.
  void set_mtu(std::size_t mtu) { mtu_ = mtu; }
  std::size_t mtu_for_data() const { return std::min(mtu_, limits_.likely_limit().value_or(mtu_)); }
  Time size_query_deadline() const { return limits_.deadline(); }
  std::vector<FrameLimits::Query> take_size_queries(Time now) {
    return limits_.take_queries(last_token_, now);
  }
  /// When an answer can wait no longer for a frame to ride on.
  Time answer_deadline() const;
  /// Begins a parcel, which post() ends.
  Parcel& begin(Parcel::Kind kind, Time now);
  /// Notes who needs the body, and adds notes to it if it has room. Returns whether it did.
  bool annotate(wire::Body& body, std::size_t spare_bytes, Time now);
  /// Offers the parcel, whose frames have been sealed, to every interface.
  void post(bool is_periodic);
  std::optional<Frame> poll(Outlet& outlet, Time now);

 private:
  struct Owed {
    ShortId asker{};
    std::uint8_t token = 0;
    Time asked;
  };

  void plan_copies(Time now);
  void handle_notes(const wire::Body& body, ShortId from, Outlet& outlet, Time now);
  void follow_leader();
  bool allow_for_backlogs(wire::Body& body, Time now);
  void add_query(wire::Body& body, Time now);
  std::optional<ShortId> choose_answerer(const Outlet& outlet, Duration since_query,
                                         Time now) const;
  void handle_answer(const TimingAnswer& answer, ShortId from, Outlet& outlet, Time now);
  void examine_suspect(Time now);

  ShortId self_;
  Neighborhood& neighborhood_;
  AirMeter& air_;
  Stats& stats_;
  wire::Mode mode_ = wire::Mode::unnamed;
  std::vector<Outlet> outlets_;
  InterfaceMask with_neighbors_;
  ProbedLinks probed_;
  RateChoice choice_;
  VolleyTimer volleys_;
  FrameLimits limits_{neighborhood_};
  std::size_t mtu_ = max_mtu;
  /// The newest. Its buffers serve the next one too, unless an interface still holds it.
  std::shared_ptr<Parcel> parcel_;
  InterfaceIndex leader_ = 0;
  std::vector<ShortId> left_out_;
  std::uint64_t frames_sealed_ = 0;
  double usual_frame_bytes_ = 300;
  std::uint8_t last_token_ = 0;
  std::vector<Owed> owed_;
};

}  // namespace rldp
