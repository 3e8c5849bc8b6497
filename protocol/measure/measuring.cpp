#include "protocol/measure/measuring.hpp"

#include <algorithm>

namespace rldp::measure {

StartStatus Measuring::start(std::size_t mtu, Time now) {
  if (measurer_) return StartStatus::already_measuring;
  if (witness_.is_serving(now)) return StartStatus::neighbor_is_measuring;
  const NodeId alias = node_id_from(random_.bits());
  // A hello's header lets a neighbour open a frame from an id that it has not heard before.
  Link::Envelope envelope = neighborhood_.envelope(true, link_.key_hints(), mtu, now);
  envelope.mtu = mtu;
  measurer_.emplace(alias, link_.under_alias(alias), envelope, neighborhood_, outlets_, now);
  return StartStatus::started;
}

void Measuring::stop() {
  if (measurer_) unsent_end_ = {measurer_->alias()};
  measurer_.reset();
}

std::optional<Measurement> Measuring::poll_result() {
  if (!measurer_ || !measurer_->is_done()) return std::nullopt;
  Measurement result = measurer_->result();
  stop();
  return result;
}

bool Measuring::take_test_frame(const wire::Body& body, NodeId sender, Time arrived) {
  if (body.notes.empty()) return false;
  const auto note = parse_measure_note(body.notes.front());
  const auto* frame = note ? std::get_if<TestFrame>(&*note) : nullptr;
  if (frame != nullptr) witness_.handle(*frame, sender, arrived);
  return frame != nullptr;
}

void Measuring::handle(const wire::Body& body, ShortId from, Time now) {
  for (const wire::Note& each : body.notes) {
    const auto note = parse_measure_note(each);
    if (!note) continue;
    if (const auto* query = std::get_if<TallyQuery>(&*note)) {
      witness_.handle(*query, from, measurer_.has_value(), now);
    }
    if (const auto* end = std::get_if<MeasurementEnd>(&*note)) witness_.handle(*end, from);
    const auto* answer = std::get_if<TallyAnswer>(&*note);
    if (answer != nullptr && measurer_) measurer_->handle(*answer, from);
  }
}

void Measuring::handle_time(Time now) {
  if (measurer_) measurer_->handle_time(now);
}

Time Measuring::frame_deadline(InterfaceIndex interface) const {
  return measurer_ ? measurer_->frame_deadline(interface) : never;
}

std::optional<Frame> Measuring::poll_frame(InterfaceIndex interface, Time now) {
  return measurer_ ? measurer_->poll_frame(interface, now) : std::nullopt;
}

Time Measuring::note_deadline() const {
  if (unsent_end_) return long_ago;
  return std::min(witness_.deadline(), measurer_ ? measurer_->query_deadline() : never);
}

std::optional<wire::Note> Measuring::poll_note(Time now) {
  if (const auto end = std::exchange(unsent_end_, std::nullopt)) return to_note(*end);
  if (const auto answer = witness_.poll(now)) return to_note(*answer);
  const auto query = measurer_ ? measurer_->poll_query(now) : std::nullopt;
  return query ? std::optional(to_note(*query)) : std::nullopt;
}

}  // namespace rldp::measure
