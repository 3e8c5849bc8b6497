#include "daemon/daemon.hpp"
#include "daemon/os/log.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sodium.h>

#include <algorithm>
#include <csignal>

#include "daemon/overview/faults.hpp"
#include "lib/config/failure.hpp"
#include "protocol/coding/field.hpp"

namespace rldp::daemon {
namespace {

/// After this many turns the loop looks at its sockets again, however much work is left.
constexpr int turns_a_settle = 32;
/// How long a daemon that was told to stop goes on, to hand on its messages.
constexpr Duration longest_leaving = std::chrono::seconds(10);
/// A stall shows only by a late timer. So for a while after a message with a lifetime, the loop
/// wakes this often.
constexpr Duration pulse = std::chrono::milliseconds(50);
constexpr Duration pulse_time = std::chrono::seconds(5);
/// Each change of this node's faults crosses the whole network, so they are looked at only so
/// often.
constexpr Duration fault_interval = std::chrono::seconds(5);
constexpr Duration stranger_memory = std::chrono::seconds(20);

struct Stranger {
  std::uint64_t Stats::*count;
  Fault fault;
};

constexpr auto strangers = std::to_array<Stranger>({
    {&Stats::dropped_other_key, Fault::other_key},
    {&Stats::dropped_other_version, Fault::other_version},
    {&Stats::dropped_other_mode, Fault::other_mode},
});

Engine start_engine(const Settings& settings, const KeyRing& ring, const OpenedState& state,
                    Time now) {
  require_sodium();
  EngineConfig config{.name = settings.name,
                      .keys = ring.keys,
                      .algorithm = find_mode(settings.mode).value_or(AlgorithmFactory{}),
                      .catch_up = settings.catch_up,
                      .memory = settings.memory,
                      .state = state.engine_config()};
  randombytes_buf(config.seed.data(), config.seed.size());
  return {std::move(config), now};
}

}  // namespace

Daemon::Daemon(Settings settings, const KeyRing& ring, OpenedState state)
    : settings_(std::move(settings)),
      loop_({SIGTERM, SIGINT, SIGHUP},
            [this](int signal) { signal == SIGHUP ? reload_keys() : begin_leaving(); }),
      socket_file_(settings_.socket),
      engine_(start_engine(settings_, ring, state, started_)),
      keeper_(engine_, std::move(state), started_),
      service_(
          engine_, keeper_, settings_.name, counts_,
          [this](const ReportRequest& request, Time now) { return report(request, now); },
          started_),
      server_(loop_, socket_file_.take_listener(), service_, counts_),
      interfaces_(loop_, settings_, engine_, counts_,
                  [this](const MacAddress& sender) { return service_.ignores(sender); }),
      timer_(loop_),
      supervisor_(loop_) {
  if (settings_.tun) tunnel_.emplace(loop_, settings_, engine_, counts_);
  engine_.watch_air([this](const AirUse& use) { traffic_.count(use); });
  note_keys(ring);
  if (keeper_.has_store()) watch_disk();
}

void Daemon::watch_disk() {
  const auto take = [this](Readiness) {
    keeper_.finish_tasks(monotonic_now());
    if (disk_) disk_->await(Readiness::readable);
  };
  Descriptor signal(::fcntl(keeper_.fd(), F_DUPFD_CLOEXEC, 0));
  disk_.emplace(loop_, std::move(signal), take).await(Readiness::readable);
}

void Daemon::run() {
  log(LogLevel::info, fmt::format("rldpd {} is {} (node {}), in {} mode with the {} kernel, on {}",
                                  RLDP_VERSION, settings_.name, to_string(engine_.id()),
                                  settings_.mode, field::kernel_name(), settings_.socket));
  Supervisor::ready();
  loop_.run([this] { return settle(); });
  service_.save_nodes(monotonic_now());
  keeper_.save_clock(monotonic_now());
  const HandoverReport left = engine_.handover(monotonic_now());
  if (left.unsent > 0)
    log(LogLevel::warning, fmt::format("messages that had not wholly gone out: {}", left.unsent));
  if (left.unheard > 0) {
    log(LogLevel::warning,
        fmt::format("messages that no neighbour was there for: {}", left.unheard));
  } else if (left.unsent == 0 && left.done_at > monotonic_now()) {
    log(LogLevel::warning, "neighbours may still lack some of the last messages");
  }
}

void Daemon::begin_leaving() {
  if (leaves_by_) return loop_.stop();
  Supervisor::stopping();
  log(LogLevel::info, "stopping");
  const Time now = monotonic_now();
  leaves_by_ = now + longest_leaving;
  socket_file_.remove();
  server_.close();
  if (tunnel_) tunnel_->stop_reading();
  engine_.begin_leaving(now);
}

Time Daemon::try_leaving(Time now) {
  if (!leaves_by_) return never;
  const Time done_at = std::min(engine_.handover(now).done_at, *leaves_by_);
  if (done_at <= now) loop_.stop();
  return done_at;
}

// Handlers only take input in. All that follows from it happens here.
Time Daemon::settle() {
  Time now;
  Time wake_at;
  for (int turn = 0; wake_at <= now && turn < turns_a_settle; ++turn) {
    now = monotonic_now();
    wake_at = take_turn(now);
  }
  if (server_.flush()) wake_at = now;
  watch_strangers(now);
  tell_faults(now);
  // On a grid, so that the timer is not set anew for every frame.
  if (now - sent_perishable_at_ < pulse_time)
    wake_at = std::min(wake_at, now - now.time_since_epoch() % pulse + pulse);
  wake_at = std::min(wake_at, try_leaving(now));
  timer_.set(wake_at);
  return wake_at;
}

Time Daemon::take_turn(Time now) {
  engine_.handle_time(now);
  bool more = offer_messages(now);
  tell_interests();
  interfaces_.transmit(now);
  keeper_.start_tasks(now);
  while (const auto event = engine_.poll_event()) {
    if (const auto* delivery = std::get_if<Delivery>(&*event)) {
      const Message& message = *delivery->message;
      if (message.node == engine_.id() && message.options.lifetime && !message.options.latest)
        sent_perishable_at_ = now;
      traffic_.note_delivery(message, now);
    }
    more |= service_.handle(*event, now);
    if (tunnel_) tunnel_->handle(*event, now);
  }
  keeper_.start_tasks(now);
  interfaces_.mend();
  if (more) return now;
  return std::min({engine_.deadline(interfaces_.has_room()), interfaces_.deadline(),
                   service_.deadline(), keeper_.deadline(), tunnel_ ? tunnel_->deadline() : never});
}

void Daemon::tell_interests() {
  auto topics = service_.poll_interests();
  const bool have_groups_changed = tunnel_ && tunnel_->poll_interests_changed();
  if (!topics && !have_groups_changed) return;
  if (topics) topics_ = std::move(*topics);
  Interests all = topics_;
  if (tunnel_) all.keys.merge(tunnel_->interests());
  engine_.set_interests(std::move(all));
}

// Whoever asks first gets each place that the engine frees, so the last to get one asks last.
bool Daemon::offer_messages(Time now) {
  bool more = false;
  for (const bool tunnel : {tunnel_first_, !tunnel_first_}) {
    const std::uint64_t before = engine_.stats().messages_sent;
    more |= tunnel ? tunnel_ && tunnel_->offer(now) : service_.serve(now);
    if (engine_.stats().messages_sent > before) tunnel_first_ = !tunnel;
  }
  return more;
}

void Daemon::reload_keys() {
  Supervisor::reloading();
  try {
    const KeyRing ring = read_keys(settings_);
    engine_.set_keys(ring.keys);
    log(LogLevel::info, fmt::format("reloaded; keys in use: {}", ring.keys.size()));
    note_keys(ring);
  } catch (const BadSetting& fault) {
    key_warnings_ = {fmt::format("the old keys stay in use: {}", fault.what())};
    log(LogLevel::error, key_warnings_.front());
  }
  reload_peers();
  Supervisor::ready();
}

void Daemon::reload_peers() {
  try {
    interfaces_.reload_peers();
  } catch (const BadSetting& fault) {
    key_warnings_.push_back(fmt::format("the old peers stay in use: {}", fault.what()));
    log(LogLevel::error, key_warnings_.back());
  }
}

void Daemon::note_keys(const KeyRing& ring) {
  interfaces_.set_keys(ring.keys);
  key_count_ = ring.keys.size();
  key_warnings_ = ring.warnings;
  for (const std::string& warning : key_warnings_) log(LogLevel::warning, warning);
  if (ring.keys.empty()) log(LogLevel::info, "the network is open: anyone can read and send");
}

// The log tells once in a run, since anyone in range could otherwise fill it.
void Daemon::watch_strangers(Time now) {
  for (std::size_t kind = 0; kind < strangers.size(); ++kind) {
    const std::uint64_t frames = engine_.stats().*strangers.at(kind).count;
    Strangers& heard = strangers_.at(kind);
    if (frames == heard.frames) continue;
    if (heard.frames == 0) log(LogLevel::warning, warning_of(strangers.at(kind).fault));
    heard = {frames, now};
  }
}

void Daemon::tell_faults(Time now) {
  if (now - faults_told_at_ < fault_interval) return;
  faults_told_at_ = now;
  Faults faults = faults_of(status(now));
  for (std::size_t kind = 0; kind < strangers.size(); ++kind) {
    if (now - strangers_.at(kind).heard_at < stranger_memory)
      faults |= bit_of(strangers.at(kind).fault);
  }
  engine_.set_faults(faults, now);
}

}  // namespace rldp::daemon
