#include "protocol/engine/engine.hpp"

#include <algorithm>
#include <utility>

#include "protocol/engine/layers.hpp"

namespace rldp {
namespace {

/// Tables are swept at most this often, whenever the engine is awake. Hellos see to it that it is.
constexpr Duration sweep_interval = std::chrono::milliseconds(500);

constexpr std::size_t max_waiting_notes = 64;

NodeId draw_id(Random& random) {
  require_sodium();
  return node_id_from(random.bits());
}

bool modes_clash(wire::Mode theirs, wire::Mode ours) {
  return theirs != ours && theirs != wire::Mode::unnamed && ours != wire::Mode::unnamed;
}

}  // namespace

Engine::Layers::Layers(EngineConfig config, Time now)
    : started_(now),
      name_(config.name.substr(0, max_name_bytes)),
      memory_(config.memory),
      catch_up_(config.catch_up),
      random_(config.seed),
      id_(draw_id(random_)),
      link_(id_, std::move(config.keys), config.first_count, stats_),
      neighborhood_(short_id(id_), random_, stats_),
      outlets_(short_id(id_), neighborhood_, air_, random_, stats_, now),
      measuring_(short_id(id_), link_, neighborhood_, outlets_, random_),
      hello_timer_(random_, now),
      roster_({id_, name_, RLDP_VERSION}, neighborhood_, stats_, now),
      inbox_(short_id(id_), now, stats_, memory_),
      outbox_(id_, name_),
      latest_(id_, inbox_, neighborhood_, random_, stats_, memory_, now),
      kept_({id_, inbox_, outbox_, neighborhood_, random_, stats_}, config.state, catch_up_,
            memory_, now),
      handover_(short_id(id_), neighborhood_, now),
      swept_at_(now) {
  if (!config.algorithm) config.algorithm = find_mode(mode_names[0]).value_or(nullptr);
  algorithm_ = config.algorithm({short_id(id_), neighborhood_, inbox_, random_, stats_, air_,
                                 config.catch_up, config.first_count, memory_});
  inbox_.own_audiences() = {id_, name_};
  if (config.state) latest_.set_earlier_lives(config.state->earlier_lives);
  outlets_.set_mode(algorithm_->mode());
}

Engine::Engine(EngineConfig config, Time now)
    : layers_(std::make_unique<Layers>(std::move(config), now)) {}
Engine::Engine(Engine&&) noexcept = default;
Engine& Engine::operator=(Engine&&) noexcept = default;
Engine::~Engine() = default;

void Engine::handle_frame(ByteView frame, const Port& port, Time now, Duration waited) {
  Layers& own = *layers_;
  // After a long stall this ends the sessions, so that the frames queued meanwhile count for
  // nothing.
  own.sweep(now);
  auto opened = own.link_.open(frame, now);
  if (const auto& header = own.link_.authentic_header())
    own.outlets_.count_heard(*header, frame.size(), port, now);
  if (!opened) return;
  auto body = wire::parse_body(opened->body);
  if (!body) {
    ++own.stats_.dropped_malformed;
    return;
  }
  if (!opened->body.empty())
    own.show_air_use(*body, opened->body.size() / frame.size() + 1, frame.size(), now);
  if (body->hello && modes_clash(body->hello->mode, own.algorithm_->mode())) {
    ++own.stats_.dropped_other_mode;
    return;
  }
  if (own.measuring_.take_test_frame(*body, opened->sender, now - waited)) return;
  if (own.outlets_.take_probe(*opened, *body, now)) return;
  if (body->hello) own.handle_hello(opened->sender, *body->hello, port, now);
  if (!own.neighborhood_.handle_frame(*opened, port, now)) {
    ++own.stats_.dropped_unproven;
    return;
  }
  ++own.stats_.frames_received;
  if (waited > Duration{}) wire::add_wait(*body, waited);
  own.notice_traffic(*body, now);
  own.handover_.note_heard(*body, now);
  own.stats_.bytes_received += frame.size();
  for (wire::Note& note : body->notes) {
    if (note.kind == wire::NoteKind::survey && own.notes_heard_.size() < max_waiting_notes) {
      own.notes_heard_.push_back({short_id(opened->sender), std::move(note.bytes)});
    }
  }
  own.outlets_.handle(*body, short_id(opened->sender), port, now);
  own.measuring_.handle(*body, short_id(opened->sender), now);
  if (own.has_roster())
    own.hasten_hello(own.roster_.handle(*body, short_id(opened->sender), now), now);
  own.latest_.handle(*body, short_id(opened->sender), now - waited, now);
  own.kept_.handle(*body, short_id(opened->sender), now - waited, now);
  own.algorithm_->handle(*body, short_id(opened->sender), now);
  own.collect_events();
}

void Engine::Layers::sweep(Time now) {
  if (now - swept_at_ < sweep_interval) return;
  swept_at_ = now;
  link_.expire(now);
  neighborhood_.expire(now);
  if (outlets_.refresh(now)) hello_timer_.hurry(neighborhood_.table().size(), now);
  if (has_roster()) hasten_hello(roster_.sweep(now), now);
  inbox_.expire(now);
  algorithm_->expire(now);
  kept_.expire([this](const Audience& audience) { return algorithm_->has_ways_to(audience); }, now);
}

void Engine::handle_time(Time now) {
  Layers& own = *layers_;
  own.sweep(now);
  own.inbox_.handle_time(now);
  own.measuring_.handle_time(now);
  own.send_due(now);
  own.cut_pieces(now);
  own.note_what_is_held_back(now);
}

bool Engine::send_note(Bytes bytes) {
  auto& waiting = layers_->notes_to_send_;
  if (bytes.size() > max_host_note_bytes || waiting.size() == max_waiting_notes) return false;
  waiting.push_back(std::move(bytes));
  return true;
}

std::optional<HostNote> Engine::poll_note() {
  auto& heard = layers_->notes_heard_;
  if (heard.empty()) return std::nullopt;
  HostNote note = std::move(heard.front());
  heard.pop_front();
  return note;
}

measure::StartStatus Engine::start_measuring(Time now) {
  return layers_->measuring_.start(layers_->mtu_, now);
}

void Engine::stop_measuring() {
  layers_->measuring_.stop();
}

std::optional<measure::Measurement> Engine::poll_measurement() {
  return layers_->measuring_.poll_result();
}

std::optional<Event> Engine::poll_event() {
  Layers& own = *layers_;
  own.collect_events();
  if (own.events_.empty()) return std::nullopt;
  Event event = std::move(own.events_.front());
  own.events_.pop_front();
  return event;
}

void Engine::Layers::collect_events() {
  for (;;) {
    if (auto added = kept_.poll_event()) {
      events_.push_back(std::move(*added));
      continue;
    }
    auto event = latest_.poll_event();
    if (!event) return;
    if (kept_.passes(*event)) events_.push_back(std::move(*event));
  }
}

std::optional<StoreTask> Engine::poll_store_task() {
  layers_->collect_events();
  return layers_->kept_.poll_task();
}

void Engine::restore(const KeptMessage& kept, Time now) {
  if (has_all_options()) layers_->kept_.restore(kept, now);
}

void Engine::handle_loaded(MessageId id, std::optional<Bytes> data, Time now) {
  layers_->kept_.handle_loaded(id, std::move(data), now);
  layers_->fetch_due();
}

void Engine::handle_unkept(MessageId id, Time now) {
  layers_->kept_.handle_unkept(id, now);
}

Time Engine::deadline(InterfaceMask with_room) const {
  const Layers& own = *layers_;
  const Time at_once = own.swept_at_;
  Time earliest = own.frame_deadline(with_room);
  if (earliest == never) earliest = own.swept_at_ + hello_interval;
  return std::max(std::min({earliest, own.sending_deadline(), own.inbox_.deadline(),
                            own.measuring_.deadline()}),
                  at_once);
}

std::vector<std::shared_ptr<const Message>> Engine::current_values(Time now) const {
  return layers_->latest_.values(now);
}

void Engine::set_mtu(std::size_t mtu) {
  Layers& own = *layers_;
  mtu = std::clamp(mtu, min_mtu, max_mtu);
  own.outlets_.set_mtu(mtu);
  if (std::exchange(own.mtu_, mtu) != mtu) own.hello_timer_.reset(own.swept_at_);
}

void Engine::set_keys(std::vector<Key> keys) {
  layers_->link_.set_keys(std::move(keys));
  // Neighbours choose their key by what our hello says that we hold.
  layers_->hello_timer_.hurry(0, layers_->swept_at_);
}

void Engine::handle_link_up(Time now) {
  layers_->hello_timer_.restart(now);
}

void Engine::begin_leaving(Time now) {
  layers_->is_leaving_ = true;
  layers_->hello_timer_.hurry(0, now);
}

HandoverReport Engine::handover(Time now) const {
  const Layers& own = *layers_;
  const std::size_t last_pieces =
      std::min<std::size_t>(own.algorithm_->own_waiting(Lane::pieces), 1);
  return own.handover_.report(own.algorithm_->own_waiting(Lane::messages) +
                                  std::max(own.outbox_.large_count(), last_pieces),
                              now);
}

MemoryLimit Engine::memory() const {
  return layers_->memory_;
}

NodeId Engine::id() const {
  return layers_->id_;
}

const Stats& Engine::stats() const {
  return layers_->stats_;
}

std::vector<GenerationReport> Engine::generations() const {
  return layers_->algorithm_->generations();
}

std::optional<SendProgress> Engine::progress_of(Sequence seq) const {
  return layers_->outbox_.progress_of(seq);
}

}  // namespace rldp
