#pragma once

#include <map>
#include <set>
#include <string_view>

#include "protocol/base/memory_limit.hpp"
#include "protocol/wire/receipt.hpp"

namespace rldp {

/// Of a message on the control channel that holds receipts for which there was no way.
inline constexpr std::string_view receipts_topic = "receipts";

/// Who has confirmed each of our messages, so that a receipt which comes twice is given once. At
/// its bound it forgets the oldest messages, whose receipts then count for nothing.
class Confirmations {
 public:
  explicit Confirmations(MemoryLimit limit) : max_entries_(limit.scaled(usual_max_entries)) {}

  void expect(Sequence seq) {
    confirmed_.try_emplace(seq);
    count_entry();
  }

  /// Returns whether it is news.
  bool take(const Receipt& receipt) {
    const auto found = confirmed_.find(receipt.seq);
    if (found == confirmed_.end() || !found->second.insert(receipt.node).second) return false;
    count_entry();
    return true;
  }

 private:
  static constexpr std::size_t usual_max_entries = 131072;

  void count_entry() {
    for (++entries_; entries_ > max_entries_; confirmed_.erase(confirmed_.begin()))
      entries_ -= 1 + confirmed_.begin()->second.size();
  }

  std::size_t max_entries_;
  std::size_t entries_ = 0;
  std::map<Sequence, std::set<NodeId>> confirmed_;
};

}  // namespace rldp
