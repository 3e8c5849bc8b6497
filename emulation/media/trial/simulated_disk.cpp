#include "emulation/media/trial/simulated_disk.hpp"

#include <memory>
#include <utility>
#include <variant>

namespace rldp::lab {
namespace {

KeptMessage without_data(KeptMessage kept) {
  auto bare = std::make_shared<Message>(*kept.message);
  bare->data = Bytes();
  kept.message = std::move(bare);
  return kept;
}

}  // namespace

void SimulatedDisk::recall_lives(StateConfig& state) const {
  state.earlier_lives.insert(state.earlier_lives.end(), lives_.begin(), lives_.end());
}

void SimulatedDisk::start(Engine& engine, Time now) {
  lives_.push_back(engine.id());
  for (const auto& [id, kept] : kept_) {
    engine.restore(kept.data_bytes <= max_held_data_bytes ? kept : without_data(kept), now);
  }
}

void SimulatedDisk::serve(Engine& engine, Time now) {
  while (const auto task = engine.poll_store_task()) {
    if (const auto* keep = std::get_if<Keep>(&*task)) {
      kept_[keep->kept.message->id()] = keep->kept;
    } else if (const auto* rest = std::get_if<Rest>(&*task)) {
      if (const auto row = kept_.find(rest->id); row != kept_.end())
        row->second.is_passed_on = false;
    } else if (const auto* wanted = std::get_if<Load>(&*task)) {
      engine.handle_loaded(wanted->id, load(wanted->id), now);
    } else {
      discard(std::get<Discard>(*task));
    }
  }
}

void SimulatedDisk::discard(const Discard& task) {
  const auto row = kept_.find(task.id);
  if (row == kept_.end()) return;
  if (task.has_expired) {
    kept_.erase(row);
    return;
  }
  row->second = without_data(row->second);
  row->second.is_given_up = true;
}

std::optional<Bytes> SimulatedDisk::load(const MessageId& id) const {
  const auto row = kept_.find(id);
  if (row == kept_.end() || row->second.is_given_up) return std::nullopt;
  return row->second.message->data;
}

}  // namespace rldp::lab
