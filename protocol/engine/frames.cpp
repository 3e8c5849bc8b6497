// The way out: what is composed when an interface has room, and what hosts tell of their
// interfaces.

#include <algorithm>
#include <utility>

#include "protocol/air/body_needs.hpp"
#include "protocol/engine/layers.hpp"

namespace rldp {
namespace {

/// Copies count as in use for this long after the last.
constexpr Duration copy_memory = std::chrono::seconds(10);

std::size_t room_in(const Link::Envelope& envelope) {
  return envelope.mtu - wire::tag_bytes -
         (envelope.is_hello ? wire::long_header_bytes : wire::short_header_bytes);
}

}  // namespace

std::optional<Frame> Engine::poll_frame(Time now, InterfaceIndex interface) {
  Layers& own = *layers_;
  Outlet* outlet = own.outlets_.find(interface);
  if (outlet == nullptr) return std::nullopt;
  outlet->note_room(now);
  const bool is_ready = outlet->ready_at() <= now;
  if (!is_ready || (!outlet->has_urgent_frame() && own.hello_timer_.deadline() > now)) {
    if (auto test_frame = own.measuring_.poll_frame(interface, now)) return test_frame;
  }
  if (!is_ready) return std::nullopt;
  if (!outlet->has_urgent_frame()) {
    if (own.hello_timer_.deadline() <= now) {
      own.send_hello(now);
    } else if (own.outlets_.volley_deadline() <= now) {
      own.send_volley(now);
    } else if (own.outlets_.size_query_deadline() <= now) {
      own.send_size_queries(now);
    }
  }
  if (!outlet->has_frame() && own.outlets_.sets_pace(*outlet)) {
    own.send_data(outlet->queue_wait(now), now);
    own.fetch_due();
  }
  return own.outlets_.poll(*outlet, now);
}

Time Engine::Layers::frame_deadline(InterfaceMask with_room) const {
  Time earliest = never;
  for (const Outlet& outlet : outlets_.all()) {
    if (!with_room[outlet.index()]) continue;
    Time due = long_ago;
    if (!outlet.has_frame()) {
      due = std::min({hello_timer_.deadline(), outlets_.volley_deadline(),
                      outlets_.size_query_deadline(), outlet.trial_deadline(),
                      outlets_.sets_pace(outlet) ? data_deadline() : never});
    }
    earliest = std::min(
        {earliest, std::max(due, outlet.ready_at()), measuring_.frame_deadline(outlet.index())});
  }
  return earliest;
}

Time Engine::Layers::data_deadline() const {
  const Time due = notes_to_send_.empty()
                       ? std::min({algorithm_->deadline(), latest_.deadline(), kept_.deadline()})
                       : long_ago;
  return std::max(std::min({due, outlets_.answer_deadline(), measuring_.note_deadline()}),
                  data_allowed_at());
}

void Engine::Layers::send_data(Duration queue_wait, Time now) {
  cut_pieces(now);
  if (now < data_deadline()) return;
  const auto envelope =
      neighborhood_.envelope(false, link_.key_hints(), outlets_.mtu_for_data(), now);
  wire::Body body;
  if (auto note = measuring_.poll_note(now)) {
    body.notes.push_back(std::move(*note));
  } else if (!notes_to_send_.empty()) {
    body.notes.push_back({wire::NoteKind::survey, std::move(notes_to_send_.front())});
    notes_to_send_.pop_front();
  } else if (!compose(body, room_in(envelope), now) && outlets_.answer_deadline() > now) {
    return;
  }
  notice_traffic(body, now);
  handover_.note_sent(body, now);
  if (least_life_left(body)) {
    wire::encode(body, body_bytes_);
    const std::size_t sealed = body_bytes_.size() + wire::short_header_bytes + wire::tag_bytes;
    add_transit(body, queue_wait + air_.frame_time(sealed));
  }
  post(body, envelope, false, now);
}

/// The stores' notes take turns with the algorithm's frames, so that neither starves.
bool Engine::Layers::compose(wire::Body& body, std::size_t room, Time now) {
  const auto poll_algorithm = [&] {
    if (algorithm_->deadline() > now) return false;
    if (algorithm_->poll(body, room, now)) return true;
    body = {};
    return false;
  };
  const bool algorithm_first = std::exchange(sent_value_note_, false);
  if (algorithm_first && poll_algorithm()) return true;
  sent_value_note_ = latest_.poll(body, room, now) || kept_.poll(body, room, now);
  return sent_value_note_ || (!algorithm_first && poll_algorithm());
}

void Engine::Layers::post(wire::Body& body, const Link::Envelope& envelope, bool is_periodic,
                          Time now) {
  Parcel& parcel = outlets_.begin(body.hello ? Parcel::Kind::hello : Parcel::Kind::data, now);
  wire::encode(body, body_bytes_);
  const std::size_t room = room_in(envelope);
  if (outlets_.annotate(body, room - std::min(room, body_bytes_.size()), now)) {
    wire::encode(body, body_bytes_);
  }
  link_.seal_body(body_bytes_, envelope, parcel.frames);
  show_air_use(body, parcel.frames.size(), parcel.frames[0].size(), now);
  outlets_.post(is_periodic);
}

void Engine::watch_air(std::function<void(const AirUse&)> watcher) {
  layers_->air_watcher_ = std::move(watcher);
}

void Engine::Layers::show_air_use(const wire::Body& body, std::size_t frames,
                                  std::size_t frame_bytes, Time now) {
  if (!air_watcher_) return;
  constexpr std::size_t ethernet_header_bytes = 14;
  const std::size_t captured = frame_bytes + ethernet_header_bytes;
  Duration each = air_.broadcast_time(air_.is_radio() ? frame_bytes : captured);
  if (!body.hello) each = std::min(each, air_.frame_time(captured));
  air_watcher_({body, frames * captured, static_cast<Duration::rep>(frames) * each, now});
}

void Engine::Layers::send_volley(Time now) {
  // A probe has a hello's header, so that a stranger can open it.
  const auto envelope = neighborhood_.envelope(true, link_.key_hints(), mtu_, now);
  for (const VolleyTimer::Shot& shot : outlets_.take_volley(now)) {
    Parcel& parcel = outlets_.begin(Parcel::Kind::probe, now);
    parcel.rate = shot.rate;
    const wire::Body body{.notes = {to_note(shot.probe)}};
    wire::encode(body, body_bytes_);
    link_.seal_body(body_bytes_, envelope, parcel.frames);
    show_air_use(body, parcel.frames.size(), parcel.frames[0].size(), now);
    outlets_.post(true);
  }
}

void Engine::Layers::send_size_queries(Time now) {
  auto envelope = neighborhood_.envelope(false, link_.key_hints(), mtu_, now);
  for (const FrameLimits::Query& query : outlets_.take_size_queries(now)) {
    Parcel& parcel = outlets_.begin(Parcel::Kind::data, now);
    parcel.addressees.push_back(query.addressee);
    envelope.mtu = query.frame_bytes;
    wire::Body body{.notes = {to_note(TimingQuery{query.addressee, query.token}), {}}};
    wire::encode(body, body_bytes_);
    // The second note is of no kind, and only fills the frame.
    body.notes.back().bytes.resize(room_in(envelope) - body_bytes_.size());
    wire::encode(body, body_bytes_);
    link_.seal_body(body_bytes_, envelope, parcel.frames);
    outlets_.post(false);
  }
}

void Engine::set_interface(InterfaceIndex interface, std::optional<InterfaceTraits> traits,
                           Time now) {
  layers_->outlets_.set_interface(interface, std::move(traits), now);
}

void Engine::set_station_rate(const Port& station, double rate, Time now) {
  layers_->outlets_.set_station_rate(station, rate, now);
}

std::vector<InterfaceReport> Engine::interfaces(Time now) const {
  const Outlets& outlets = layers_->outlets_;
  std::vector<InterfaceReport> reports;
  for (const Outlet& outlet : outlets.all()) {
    const bool is_known =
        outlet.traits().rate > 0 || !outlet.traits().rates.empty() || outlet.is_slower_than_told();
    reports.push_back({.interface = outlet.index(),
                       .rate = is_known ? outlet.air().rate() : 0,
                       .rate_reason = outlets.rate_reason(outlet),
                       .ignores_rate = outlet.ignores_rate(),
                       .sends_unicast = now - outlet.copies().sent_at() < copy_memory,
                       .air_busy = std::min(1.0, outlet.air().busy(now)),
                       .is_idle = !layers_->neighborhood_.has_traffic(now)});
    for (const auto& [id, neighbor] : layers_->neighborhood_.table()) {
      if (!neighbor.frame_limit || neighbor.port.interface != outlet.index()) continue;
      auto& limit = reports.back().frame_limit;
      limit = std::min(*neighbor.frame_limit, limit.value_or(max_mtu));
    }
  }
  return reports;
}

}  // namespace rldp
