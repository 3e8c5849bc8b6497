#include "protocol/measure/measurer.hpp"

#include <algorithm>
#include <utility>

namespace rldp::measure {
namespace {

using std::chrono::milliseconds;

/// The last train and its answers still end within a minute.
constexpr Duration last_train_by = std::chrono::seconds(48);
constexpr Duration longest_sending = usual_train_time * 3 / 2;
constexpr Duration longest_asking = milliseconds(4000);
constexpr Duration query_interval = milliseconds(120);

/// The neighbours that are heard on the interface, with the best links first.
std::vector<const Neighbor*> neighbors_on(InterfaceIndex interface,
                                          const Neighborhood& neighborhood, Time now) {
  std::vector<const Neighbor*> found;
  for (const auto& [id, neighbor] : neighborhood.table()) {
    if (neighbor.port.interface == interface && neighbor.is_two_way(now))
      found.push_back(&neighbor);
  }
  std::stable_sort(found.begin(), found.end(), [](const Neighbor* a, const Neighbor* b) {
    return a->quality_out * a->quality_in.value() > b->quality_out * b->quality_in.value();
  });
  return found;
}

InterfaceMeasurement setting_of(const Outlet& outlet, const Neighborhood& neighborhood,
                                std::size_t mtu, Time now) {
  InterfaceMeasurement setting{
      .interface = outlet.index(),
      .traits = outlet.traits(),
      .mtu = mtu,
      .chosen_rate = outlet.traits().rates.empty() ? 0 : outlet.told_rate(),
      .air_busy = std::min(1.0, outlet.air().busy(now))};
  std::size_t witnesses = 0;
  for (const Neighbor* neighbor : neighbors_on(outlet.index(), neighborhood, now)) {
    Participation participation = Participation::too_old;
    if (!neighbor->is_older()) {
      participation =
          ++witnesses > max_witnesses ? Participation::passed_over : Participation::measured;
    }
    setting.neighbors.push_back(
        {neighbor->node, neighbor->hello.name, neighbor->port.sender_address, participation});
    setting.mtu = std::clamp(neighbor->hello.mtu, min_mtu, setting.mtu);
  }
  return setting;
}

}  // namespace

Measurer::Measurer(NodeId alias, Link voice, Link::Envelope envelope,
                   const Neighborhood& neighborhood, const Outlets& outlets, Time now)
    : alias_(alias), voice_(std::move(voice)), envelope_(envelope), started_(now) {
  for (const Outlet& outlet : outlets.all()) {
    plans_.emplace_back(setting_of(outlet, neighborhood, envelope.mtu, now));
  }
  begin_train(now);
}

void Measurer::begin_train(Time now) {
  result_.taken = now - started_;
  for (; !plans_.empty(); plans_.pop_front()) {
    const std::optional<Train>& train = plans_.front().train();
    if (train && result_.taken < last_train_by) {
      train_ = *train;
      break;
    }
    if (train) result_.is_complete = false;
    result_.interfaces.push_back(plans_.front().result());
  }
  tallies_.clear();
  sent_ = 0;
  is_asking_ = false;
  due_ = train_began_ = now;
  ends_ = now + longest_sending;
  if (train_.frames == 0) begin_asking(now);
}

void Measurer::begin_asking(Time now) {
  is_asking_ = true;
  due_ = now;
  ends_ = now + longest_asking;
}

ShortId Measurer::id_of(std::size_t witness) const {
  return short_id(plans_.front().result().neighbors[witness].node);
}

std::vector<std::size_t> Measurer::awaited() const {
  std::vector<std::size_t> witnesses = plans_.front().witnesses();
  std::erase_if(witnesses, [&](std::size_t witness) { return tallies_.contains(witness); });
  return witnesses;
}

void Measurer::handle(const TallyAnswer& answer, ShortId from) {
  if (is_done() || !is_asking_ || answer.alias != alias_ || answer.train != train_number_) return;
  for (const std::size_t witness : awaited()) {
    if (id_of(witness) != from) continue;
    if (!answer.tally) return plans_.front().drop(witness, Participation::busy);
    if (answer.tally->received <= sent_) tallies_[witness] = *answer.tally;
  }
}

Time Measurer::deadline() const {
  if (is_done()) return never;
  return is_asking_ && awaited().empty() ? long_ago : ends_;
}

void Measurer::handle_time(Time now) {
  if (now < deadline()) return;
  if (!is_asking_) return begin_asking(now);
  for (const std::size_t witness : awaited()) plans_.front().drop(witness, Participation::silent);
  plans_.front().take(sent_, tallies_);
  ++train_number_;
  begin_train(now);
}

Time Measurer::frame_deadline(InterfaceIndex interface) const {
  return is_done() || is_asking_ || plans_.front().result().interface != interface ? never : due_;
}

std::optional<Frame> Measurer::poll_frame(InterfaceIndex interface, Time now) {
  if (now < frame_deadline(interface)) return std::nullopt;
  wire::Body body{
      .notes = {to_note(TestFrame{train_number_, static_cast<std::uint16_t>(sent_),
                                  static_cast<std::uint16_t>(train_.frames), now - train_began_})}};
  Bytes bytes;
  wire::encode(body, bytes);
  const std::size_t unfilled = wire::long_header_bytes + bytes.size() + wire::tag_bytes;
  Bytes& note = body.notes.front().bytes;
  note.resize(note.size() + train_.frame_bytes - unfilled);
  wire::encode(body, bytes);
  voice_.seal_body(bytes, envelope_, sealed_);

  Frame frame{.bytes = sealed_.front(), .rate = train_.rate};
  if (train_.to) frame.to = plans_.front().result().neighbors[*train_.to].address;
  due_ = std::max(due_ + train_.gap, now);
  if (++sent_ == train_.frames) begin_asking(now);
  return frame;
}

Time Measurer::query_deadline() const {
  return is_done() || !is_asking_ ? never : due_;
}

std::optional<TallyQuery> Measurer::poll_query(Time now) {
  if (now < query_deadline()) return std::nullopt;
  due_ = now + query_interval;
  TallyQuery query{alias_, train_number_};
  for (const std::size_t witness : awaited()) query.addressees.push_back(id_of(witness));
  return query;
}

}  // namespace rldp::measure
