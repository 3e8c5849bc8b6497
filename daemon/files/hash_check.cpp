#include "daemon/files/hash_check.hpp"

#include <sodium.h>

#include <utility>

namespace rldp::daemon {

struct HashCheck::State {
  crypto_generichash_state hash;
};

HashCheck::HashCheck(const FileId& file) : file_(file), state_(std::make_shared<State>()) {
  crypto_generichash_init(&state_->hash, nullptr, 0, file.hash.size());
}

std::optional<bool> HashCheck::poll_result() {
  if (reading_ && reading_->is_done) {
    if (!std::exchange(reading_, nullptr)->value.value_or(false)) return false;
    ++hashed_;
  }
  if (hashed_ < file_.piece_count()) return std::nullopt;
  FileHash hash{};
  crypto_generichash_final(&state_->hash, hash.data(), hash.size());
  return hash == file_.hash;
}

std::optional<PieceIndex> HashCheck::wanted() const {
  return reading_ ? std::nullopt : std::optional(hashed_);
}

// The worker may run a job twice, so each run starts from a copy.
void HashCheck::read(Keeper& keeper, MessageId piece, Time now) {
  const auto add = [before = std::make_shared<const State>(*state_),
                    after = state_](ByteView data) {
    *after = *before;
    return crypto_generichash_update(&after->hash, data.data(), data.size()) == 0;
  };
  reading_ = keeper.inspect_data(piece, add, now);
}

}  // namespace rldp::daemon
