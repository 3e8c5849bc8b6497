#include "protocol/air/outlets.hpp"

#include <algorithm>
#include <utility>

#include "protocol/air/body_needs.hpp"
#include "protocol/base/limits.hpp"

namespace rldp {
namespace {

using std::chrono::milliseconds;

/// How long a slower interface may keep a frame.
constexpr Duration longest_wait = milliseconds(1000);
/// What it may add to that without the ages in the frame showing it.
constexpr Duration uncounted_wait = milliseconds(10);
constexpr double frames_in_usual_length = 64;

/// A hidden queue is timed while our frames take this share of the time.
constexpr double share_worth_timing = 0.05;
constexpr Duration query_interval = milliseconds(100);
/// A link that is no radio may be long. Each neighbour's round trip on it is timed this often.
constexpr Duration round_trip_interval = milliseconds(20'000);
constexpr Duration idle_query_interval = milliseconds(500);
constexpr Duration answer_wait = milliseconds(30);
constexpr Duration least_size_query_pause = 2 * answer_wait;
constexpr std::size_t max_owed_answers = 16;
constexpr std::size_t timing_note_bytes = 12;
constexpr std::size_t selective_note_bytes = 5;
/// An interface is slow beside one that is this many times as fast.
constexpr int clearly_slower = 2;

}  // namespace

Outlets::Outlets(ShortId self, Neighborhood& neighborhood, AirMeter& air, Random& random,
                 Stats& stats, Time now)
    : self_(self),
      neighborhood_(neighborhood),
      air_(air),
      stats_(stats),
      probed_(self, now),
      volleys_(random) {
  set_interface(0, InterfaceTraits{}, now);
}

Outlet* Outlets::find(InterfaceIndex interface) {
  const auto found = std::find_if(outlets_.begin(), outlets_.end(),
                                  [&](const Outlet& each) { return each.index() == interface; });
  return found == outlets_.end() ? nullptr : &*found;
}

void Outlets::set_interface(InterfaceIndex interface, std::optional<InterfaceTraits> traits,
                            Time now) {
  if (interface >= max_interfaces) return;
  if (!traits) {
    std::erase_if(outlets_, [&](const Outlet& each) { return each.index() == interface; });
  } else {
    Outlet* outlet = find(interface);
    (outlet != nullptr ? *outlet : outlets_.emplace_back(interface, stats_))
        .set_traits(std::move(*traits));
  }
  // All radios follow one choice, as they send the same probes.
  std::vector<double> rates;
  Contention contention = Contention::long_slots;
  for (const Outlet& outlet : outlets_) {
    if (rates.empty()) contention = outlet.traits().contention;
    rates.insert(rates.end(), outlet.traits().rates.begin(), outlet.traits().rates.end());
  }
  std::sort(rates.begin(), rates.end());
  choice_.set_rates(rates, contention, now);
  refresh(now);
}

void Outlets::set_station_rate(const Port& station, double rate, Time now) {
  if (Outlet* outlet = find(station.interface)) {
    outlet->copies().set_station_rate(station.sender_address, rate, now);
  }
}

bool Outlets::refresh(Time now) {
  const double rate_before = choice_.rate();
  const std::vector<ShortId> left_out_before = left_out_;
  if (probed_.refresh(choice_.tries_rates(), now)) volleys_.hurry(now);
  choice_.update(probed_, neighborhood_, static_cast<std::size_t>(usual_frame_bytes_), now);
  with_neighbors_.reset();
  for (Outlet& outlet : outlets_) {
    outlet.set_chosen_rate(choice_.rate());
    with_neighbors_[outlet.index()] = now - outlet.neighbor_heard < session_timeout;
  }
  plan_copies(now);
  examine_suspect(now);
  return choice_.rate() != rate_before || left_out_ != left_out_before;
}

void Outlets::examine_suspect(Time now) {
  const Neighbor* suspect = limits_.take_suspect(now);
  const Outlet* outlet = suspect == nullptr ? nullptr : find(suspect->port.interface);
  if (outlet == nullptr) return;
  const Duration pause =
      least_size_query_pause + suspect->timing.round_trip() + 4 * outlet->air().frame_time(max_mtu);
  limits_.begin({short_id(suspect->node), std::min(mtu_, suspect->hello.mtu),
                 outlet->traits().is_radio, pause, now});
}

void Outlets::plan_copies(Time now) {
  std::vector<ShortId> left_out;
  for (const auto& [id, peer] : probed_.peers()) {
    if (choice_.has_left(peer, now)) left_out.push_back(id);
  }
  bool has_choice_of_ways = false;
  for (Outlet& outlet : outlets_) {
    if (!outlet.traits().has_unicast || mode_ != wire::Mode::reliable) continue;
    if (outlet.copies().plan(outlet.index(), neighborhood_, probed_, outlet.air(), now)) {
      volleys_.hurry(now);
    }
    has_choice_of_ways = has_choice_of_ways || !outlet.copies().recipients().empty();
    outlet.copies().add_left_out(outlet.index(), neighborhood_, left_out);
  }
  if (left_out != left_out_ || !left_out.empty()) neighborhood_.leave_out(left_out);
  left_out_ = std::move(left_out);
  volleys_.set_wanted(choice_.tries_rates() || has_choice_of_ways || probed_.is_asked(now), now);
  follow_leader();
}

bool Outlets::sets_pace(const Outlet& outlet) const {
  return with_neighbors_.none() || with_neighbors_[outlet.index()];
}

void Outlets::follow_leader() {
  const Outlet* leader = nullptr;
  for (const Outlet& outlet : outlets_) {
    if (sets_pace(outlet) && (leader == nullptr || outlet.air().frame_time(max_mtu) <
                                                       leader->air().frame_time(max_mtu))) {
      leader = &outlet;
    }
  }
  if (leader == nullptr) return;
  leader_ = leader->index();
  air_ = leader->air();
}

std::string Outlets::rate_reason(const Outlet& outlet) const {
  if (outlet.ignores_rate()) return "the driver accepts a faster one, and ignores it";
  if (outlet.is_slower_than_told()) return "it is measured, as frames take far too long";
  if (!outlet.traits().rates.empty()) return choice_.reason(neighborhood_);
  return outlet.traits().rate > 0 ? "it is fixed" : "";
}

void Outlets::count_heard(const wire::Header& header, std::size_t bytes, const Port& port,
                          Time now) {
  Outlet* outlet = find(port.interface);
  if (outlet == nullptr) return;
  const ShortId from = short_id(header.sender);
  const auto peer = probed_.peers().find(from);
  const double rate = peer == probed_.peers().end() ? 0 : to_rate(peer->second.rate_in_use);
  outlet->count_heard(bytes, header.is_long, rate, now);
  outlet->copies().count_heard(header, bytes, now);
  // A frame that another interface brought first goes no further than this.
  if (outlets_.size() > 1) {
    const auto neighbor = neighborhood_.table().find(from);
    if (neighbor != neighborhood_.table().end() && neighbor->second.is_proven(now)) {
      outlet->neighbor_heard = now;
      with_neighbors_[port.interface] = true;
    }
  } else {
    outlet->neighbor_heard = now;
  }
  follow_leader();
}

bool Outlets::take_probe(Opened& frame, const wire::Body& body, Time now) {
  const ShortId from = short_id(frame.sender);
  for (const wire::Note& each : body.notes) {
    const auto note = parse_radio_note(each);
    if (!note) continue;
    if (std::holds_alternative<Selective>(*note)) probed_.note_selective(from, now);
    if (const Probe* probe = std::get_if<Probe>(&*note)) {
      neighborhood_.note_selective(from, to_rate(probe->rate_in_use) < fast_broadcast_rate);
      if (probe->mode == mode_ && probed_.handle_probe(from, *probe, frame.missed, now)) {
        volleys_.hurry(now);
      }
      return true;
    }
  }
  frame.missed = probed_.missed_data(from, frame.missed, now);
  return false;
}

void Outlets::handle(wire::Body& body, ShortId from, const Port& port, Time now) {
  Outlet* outlet = find(port.interface);
  if (outlet == nullptr) return;
  if (outlet->traits().has_unicast) {
    const auto recipients = outlet->copies().recipients();
    if (body.hello && !recipients.empty() &&
        std::ranges::find(recipients, from, &Copies::Recipient::node) == recipients.end()) {
      plan_copies(now);
    }
    outlet->copies().hear(body, from, self_, now);
  }
  // Answers are composed at the leader's pace. More than fit would crowd each other out, and those
  // that still wait here would be sent twice.
  if (!body.nacks.empty() && outlet->index() != leader_) {
    const Duration each = outlet->air().frame_time(max_mtu);
    if (each > clearly_slower * air_.frame_time(max_mtu)) {
      const auto fitting =
          static_cast<std::size_t>(std::max<Duration::rep>(longest_wait / 2 / each, 1));
      cut_nacks(body, outlet->waiting() > 0 ? 0 : fitting);
    }
  }
  // Behind a backlog, requests repeat because the answers have yet to leave.
  for (const wire::Nack& nack : body.nacks) {
    if (nack.addressee != self_ || nack.ranges.empty() || outlet->waiting() > 0) continue;
    if (limits_.note_request(nack, from, now)) examine_suspect(now);
  }
  handle_notes(body, from, *outlet, now);
}

void Outlets::handle_notes(const wire::Body& body, ShortId from, Outlet& outlet, Time now) {
  for (const wire::Note& each : body.notes) {
    const auto note = parse_radio_note(each);
    if (!note) continue;
    const auto* query = std::get_if<TimingQuery>(&*note);
    if (query != nullptr && query->addressee == self_ && owed_.size() < max_owed_answers) {
      owed_.push_back({from, query->token, now});
    }
    const auto* answer = std::get_if<TimingAnswer>(&*note);
    if (answer != nullptr && answer->asker == self_) handle_answer(*answer, from, outlet, now);
  }
}

void Outlets::handle_answer(const TimingAnswer& answer, ShortId from, Outlet& outlet, Time now) {
  limits_.handle_answer(from, answer.token);
  const auto sent = outlet.hidden_queue().take_query(answer.token, now);
  if (!sent) return;
  if (!outlet.traits().is_radio) {
    neighborhood_.count_round_trip(from, std::max(now - *sent - answer.held, Duration{}), now);
  }
  const LinkTiming& timing = neighborhood_.timing_of(from);
  // Each way may take as much longer than its least as frames are seen to overtake each other.
  const Duration excused = answer.held + timing.round_trip() + 2 * timing.reordering();
  outlet.hidden_queue().handle_answer(*sent, excused, outlet.air().frame_time(max_mtu), now);
}

std::vector<VolleyTimer::Shot> Outlets::take_volley(Time now) {
  Probe common{.mode = mode_};
  double own_share = 0;
  for (const Outlet& outlet : outlets_) {
    if (!outlet.traits().is_radio) continue;
    own_share = std::max(own_share, outlet.own_share(now));
    common.rate_in_use = to_link_rate(outlet.air().rate());
  }
  return volleys_.take(common, choice_, probed_, own_share, now);
}

Time Outlets::answer_deadline() const {
  return owed_.empty() ? never : owed_.front().asked + answer_wait;
}

Parcel& Outlets::begin(Parcel::Kind kind, Time now) {
  if (parcel_.use_count() != 1) parcel_ = std::make_shared<Parcel>();
  *parcel_ = {.kind = kind,
              .begun = now,
              .stale_at = now + longest_wait,
              .frames = std::move(parcel_->frames)};
  return *parcel_;
}

/// Every interface sends the same ages, so they count the longest wait in a backlog, and no
/// interface keeps the parcel for longer. Returns whether the body has changed.
bool Outlets::allow_for_backlogs(wire::Body& body, Time now) {
  if (parcel_->expires == never) return false;
  const Duration patience = patience_of(body, longest_wait);
  Duration least = patience;
  Duration most{};
  for (const Outlet& outlet : outlets_) {
    const Duration wait = outlet.backlog_wait(body.priority, now);
    if (!sets_pace(outlet) || wait > patience) continue;
    least = std::min(least, wait);
    most = std::max(most, wait);
  }
  parcel_->stale_at = now + std::min(patience, most + uncounted_wait);
  // The ages already have the wait at the interface that had room.
  const Duration counted = std::chrono::floor<milliseconds>(most - std::min(least, most));
  add_waiting(body, counted);
  return counted > Duration{};
}

bool Outlets::annotate(wire::Body& body, std::size_t spare_bytes, Time now) {
  Parcel& parcel = *parcel_;
  parcel.priority = body.priority;
  if (const auto left = least_life_left(body)) parcel.expires = now + *left;
  const bool has_aged = outlets_.size() > 1 && allow_for_backlogs(body, now);
  const auto any = [&](auto test) { return std::ranges::any_of(outlets_, test); };
  if (any([](const Outlet& each) { return each.traits().has_unicast; })) address(parcel, body);

  const std::size_t notes = body.notes.size();
  if (spare_bytes >= selective_note_bytes && any([&](const Outlet& each) {
        return now - each.copies().selected_at() < Selective::memory;
      })) {
    body.notes.push_back(to_note(Selective{}));
    spare_bytes -= selective_note_bytes;
  }
  for (; !owed_.empty() && spare_bytes >= timing_note_bytes; spare_bytes -= timing_note_bytes) {
    const Owed& owed = owed_.front();
    body.notes.push_back(to_note(TimingAnswer{owed.asker, owed.token, now - owed.asked}));
    parcel.addressees.push_back(owed.asker);
    owed_.erase(owed_.begin());
  }
  if (spare_bytes >= timing_note_bytes) add_query(body, now);
  return has_aged || body.notes.size() > notes;
}

/// It is one whose round trip is not known, or else the one that is likeliest to answer.
std::optional<ShortId> Outlets::choose_answerer(const Outlet& outlet, Duration since_query,
                                                Time now) const {
  const bool is_loaded =
      outlet.own_share(now) >= share_worth_timing || outlet.hidden_queue().is_holding_back(now);
  const bool times_round_trips = !outlet.traits().is_radio && since_query >= idle_query_interval;
  if (!is_loaded && !times_round_trips) return std::nullopt;
  std::pair<float, ShortId> best{};
  std::pair<Time, ShortId> stalest{now - round_trip_interval, {}};
  for (const auto& [id, neighbor] : neighborhood_.table()) {
    if (neighbor.port.interface == outlet.index() && !neighbor.is_outdated() &&
        !neighbor.is_bypassed() && neighbor.is_two_way(now)) {
      best = std::max(best, {neighbor.quality_out * neighbor.quality_in.value(), id});
      stalest = std::min(stalest, {neighbor.timing.timed_at(), id});
    }
  }
  if (times_round_trips && now - stalest.first > round_trip_interval) return stalest.second;
  return is_loaded && best.first > 0 ? std::optional(best.second) : std::nullopt;
}

void Outlets::add_query(wire::Body& body, Time now) {
  for (Outlet& outlet : outlets_) {
    const Duration since = now - outlet.hidden_queue().queried_at();
    if (!outlet.traits().hides_queue || since < query_interval) continue;
    const auto answerer = choose_answerer(outlet, since, now);
    if (!answerer) continue;
    parcel_->query = ++last_token_;
    parcel_->addressees.push_back(*answerer);
    body.notes.push_back(to_note(TimingQuery{*answerer, last_token_}));
    return;
  }
}

void Outlets::post(bool is_periodic) {
  Parcel& parcel = *parcel_;
  parcel.position = frames_sealed_;
  frames_sealed_ += parcel.frames.size();
  for (const Bytes& frame : parcel.frames) {
    ++(is_periodic ? stats_.hellos_sent : stats_.frames_sent);
    (is_periodic ? stats_.hello_bytes_sent : stats_.bytes_sent) += frame.size();
    if (parcel.kind == Parcel::Kind::probe) continue;
    if (parcel.kind == Parcel::Kind::data) limits_.note_sent(frame.size(), parcel.begun);
    usual_frame_bytes_ +=
        (static_cast<double>(frame.size()) - usual_frame_bytes_) / frames_in_usual_length;
  }
  for (Outlet& outlet : outlets_) outlet.post(parcel_);
}

std::optional<Frame> Outlets::poll(Outlet& outlet, Time now) {
  auto frame = outlet.poll(now);
  if (frame) follow_leader();
  return frame;
}

}  // namespace rldp
