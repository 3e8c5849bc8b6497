#include "daemon/state/keeper.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "daemon/os/log.hpp"

namespace rldp::daemon {
namespace {

/// A power cut makes messages younger by up to this, besides the time without power.
constexpr Duration clock_save_interval = std::chrono::minutes(1);
constexpr Duration quota_warning_interval = std::chrono::minutes(1);
constexpr std::size_t page_bytes = 256 << 10;
/// Roughly what a message takes beside its data, in memory and on disk.
constexpr std::size_t bytes_per_message = 256;

std::shared_ptr<const Message> without_data(const Message& message) {
  return std::make_shared<Message>(Message{message.node, message.seq, message.source,
                                           message.channel, message.topic, Bytes{}, message.options,
                                           message.born, message.via});
}

}  // namespace

Keeper::Keeper(Engine& engine, OpenedState state, Time now)
    : engine_(engine),
      folder_(std::move(state.folder)),
      quota_bytes_(state.quota_bytes),
      most_unwritten_bytes_(engine.memory().scaled(max_unwritten_bytes)),
      most_reads_(engine.memory().scaled(max_reads)),
      problem_(std::move(state.problem)),
      last_cursor_(state.contents.last_cursor),
      earlier_lives_(std::move(state.contents.earlier_lives)),
      remembered_nodes_(std::move(state.contents.nodes)) {
  if (!problem_.empty()) log(LogLevel::error, problem_);
  if (!state.store) return;
  state.store->set_life(engine.id());
  worker_.emplace(std::move(state.store));
  for (StoredMessage& stored : state.contents.messages) {
    if (engine.has_all_options()) engine.restore(stored.kept, now);
    entries_[stored.kept.message->id()].is_given_up = stored.kept.is_given_up;
    note_stored(std::move(stored), true);
  }
  save_clock(now);
}

void Keeper::start_tasks(Time now) {
  while (auto task = engine_.poll_store_task()) {
    std::visit([&](auto& each) { start(std::move(each), now); }, *task);
  }
  if (now >= deadline()) save_clock(now);
}

void Keeper::start(Keep keep, Time now) {
  const MessageId id = keep.kept.message->id();
  const std::size_t bytes = keep.kept.message->data.size() + bytes_per_message;
  if (is_behind() && id.node != engine_.id()) return engine_.handle_unkept(id, now);
  const bool is_news = keep.is_news || (id.node == engine_.id() && keep.kept.is_for_us);
  if (is_news && keep.kept.message->channel == Channel::application) {
    undelivered_.insert(id);
    arrivals_.push_back(keep.kept.message);
  }
  unwritten_bytes_ += bytes;
  entries_[id] = {.is_given_up = keep.kept.is_given_up};
  auto stored = std::make_shared<StoredMessage>();
  const auto finish = [this, id, bytes, stored](const DiskJob& job, Time then) {
    unwritten_bytes_ -= bytes;
    note_write(job.fault, then);
    if (!job.fault) return note_stored(std::move(*stored), false);
    entries_.erase(id);
    engine_.handle_unkept(id, then);
  };
  add_job(
      {true, [stored, kept = std::move(keep.kept)](Store& store) { *stored = store.keep(kept); },
       finish},
      now);
}

void Keeper::start(Rest rest, Time now) {
  add_job({true, [rest](Store& store) { store.rest(rest.id); }}, now);
}

// If this fails, the next start finds the message again, and drops it then.
void Keeper::start(Discard discard, Time now) {
  if (!discard.has_expired && now >= next_quota_warning_) {
    next_quota_warning_ = now + quota_warning_interval;
    log(LogLevel::warning,
        "the store is at its quota, and gives up durable messages; raise --state-quota, or send "
        "them with shorter lifetimes");
  }
  const auto work = [discard, now](Store& store) {
    discard.has_expired ? store.expire(discard.id, now) : store.give_up(discard.id);
  };
  const auto finish = [this, discard](const DiskJob&, Time) {
    changes_.emplace_back(Removed{discard.id});
    if (discard.has_expired) undelivered_.erase(discard.id);
    const auto entry = entries_.find(discard.id);
    if (entry == entries_.end() || !entry->second.cursor) return;
    entry->second.is_given_up = true;
    if (discard.has_expired) entries_.erase(entry);
  };
  add_job({true, work, finish}, now);
}

void Keeper::start(Load load, Time now) {
  auto data = std::make_shared<std::optional<Bytes>>();
  add_job({false, [data, load](Store& store) { *data = store.load(load.id); },
           [this, data, load](const DiskJob&, Time then) {
             engine_.handle_loaded(load.id, std::move(*data), then);
           }},
          now);
}

void Keeper::save_clock(Time now) {
  next_save_ = now + clock_save_interval;
  if (!worker_ || std::exchange(is_saving_clock_, true)) return;
  const auto work = [has_failed = is_failing_, now](Store& store) {
    if (has_failed) store.require_room();
    store.sweep(now);
  };
  const auto finish = [this](const DiskJob& job, Time then) {
    is_saving_clock_ = false;
    note_write(job.fault, then);
  };
  add_job({true, work, finish}, now);
}

void Keeper::save_nodes(std::vector<KnownNode> nodes, Time now) {
  if (!worker_) return;
  if (std::exchange(is_saving_nodes_, true)) {
    unsaved_nodes_ = std::move(nodes);
    return;
  }
  const auto finish = [this](const DiskJob& job, Time then) {
    is_saving_nodes_ = false;
    // So small a write may succeed on a disk that is still too full for messages.
    if (job.fault) note_write(job.fault, then);
    if (auto next = std::exchange(unsaved_nodes_, std::nullopt)) save_nodes(std::move(*next), then);
  };
  add_job({true, [saved = std::move(nodes)](Store& store) { store.replace_nodes(saved); }, finish},
          now);
}

void Keeper::add_job(DiskJob job, Time now) {
  if (!worker_) return;
  ++jobs_;
  job.added_at = now;
  worker_->add(std::move(job));
}

void Keeper::finish_tasks(Time now) {
  if (!worker_) return;
  for (const DiskJob& job : worker_->take_done()) {
    --jobs_;
    if (job.damage) note_damage(*job.damage, now);
    if (job.finish) job.finish(job, now);
  }
}

void Keeper::note_stored(StoredMessage stored, bool is_from_earlier_run) {
  KeptMessage& kept = stored.kept;
  Entry& entry = entries_[kept.message->id()];
  entry.cursor = stored.cursor;
  entry.bytes = kept.data_bytes + kept.message->topic.size();
  entry.is_repeat = stored.is_repeat || is_from_earlier_run;
  last_cursor_ = std::max(last_cursor_, stored.cursor);
  if (kept.is_given_up) return;
  if (kept.data_bytes > max_held_data_bytes) kept.message = without_data(*kept.message);
  changes_.emplace_back(Added{std::move(kept), is_from_earlier_run});
}

void Keeper::note_damage(const std::string& damage, Time now) {
  problem_ = damage;
  log(LogLevel::error, damage);
  std::erase_if(entries_, [&](const auto& entry) {
    if (!entry.second.cursor) return false;
    changes_.emplace_back(Removed{entry.first});
    engine_.handle_unkept(entry.first, now);
    return true;
  });
}

void Keeper::note_write(const std::optional<DiskFault>& fault, Time now) {
  if (!fault) {
    if (std::exchange(is_failing_, false)) log(LogLevel::info, "the store is written again");
    return;
  }
  fault_ = describe(*fault, folder_.value_or(""));
  failed_at_ = now;
  if (!std::exchange(is_failing_, true)) log(LogLevel::error, fault_);
}

std::shared_ptr<const Message> Keeper::poll_arrival() {
  if (arrivals_.empty()) return nullptr;
  auto message = std::move(arrivals_.front());
  arrivals_.pop_front();
  return message;
}

const Keeper::Entry* Keeper::find(MessageId id) const {
  const auto entry = entries_.find(id);
  return entry == entries_.end() ? nullptr : &entry->second;
}

bool Keeper::is_writing(MessageId id) const {
  const Entry* entry = find(id);
  return entry && !entry->cursor;
}

std::optional<StateReport> Keeper::report() const {
  if (!folder_) return std::nullopt;
  StateReport report{.folder = *folder_,
                     .quota_bytes = quota_bytes_,
                     .last_cursor = last_cursor_,
                     .problem = problem()};
  for (const auto& [id, entry] : entries_) {
    if (!entry.cursor) continue;
    ++(entry.is_given_up ? report.given_up : report.messages);
    if (!entry.is_given_up) report.used_bytes += entry.bytes;
  }
  return report;
}

template <typename Value>
PendingRead<Value> Keeper::read(std::function<std::optional<Value>(Store&)> work, Time now) {
  auto result = std::make_shared<DiskRead<Value>>();
  auto value = std::make_shared<std::optional<Value>>();
  const auto finish = [this, result, value](const DiskJob& job, Time) {
    --reads_;
    result->is_done = true;
    if (!job.fault) result->value = std::move(*value);
  };
  ++reads_;
  add_job({false, [value, work = std::move(work)](Store& store) { *value = work(store); }, finish},
          now);
  return result;
}

PendingRead<StorePage> Keeper::read_after(Cursor after, const std::optional<std::string>& topic,
                                          Time now) {
  const std::size_t bytes = engine_.memory().scaled(page_bytes);
  return read<StorePage>([=](Store& store) { return store.read_after(after, topic, bytes, now); },
                         now);
}

PendingRead<Bytes> Keeper::read_data(MessageId id, Time now) {
  return read<Bytes>([id](Store& store) { return store.load(id); }, now);
}

PendingRead<bool> Keeper::inspect_data(MessageId id, std::function<bool(ByteView)> use, Time now) {
  return read<bool>(
      [id, use = std::move(use)](Store& store) {
        const auto data = store.load(id);
        return data ? std::optional(use(*data)) : std::nullopt;
      },
      now);
}

}  // namespace rldp::daemon
