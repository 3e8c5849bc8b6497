#include "daemon/api/receipts.hpp"

#include <string>
#include <utility>

#include "lib/client/lines.hpp"

namespace rldp::daemon {

void ReceiptRoutes::add(Sequence seq, Session& sender) {
  if (senders_.size() >= bound_) senders_.erase(senders_.begin());
  senders_[seq] = &sender;
  sender.awaits_receipts = true;
}

void ReceiptRoutes::remove(const Session& sender) {
  if (!sender.awaits_receipts) return;
  std::erase_if(senders_, [&](const auto& entry) { return entry.second == &sender; });
}

// A receipt is queued as a reply is, so that a slow reader loses none.
void ReceiptRoutes::deliver(const Receipt& receipt) {
  const auto sender = senders_.find(receipt.seq);
  if (sender == senders_.end()) return;
  std::string line = client::event_line(
      client::Receipt{receipt.seq, receipt.source, to_string(receipt.node), receipt.subscribers});
  Session& session = *sender->second;
  if (session.is_unanswered(receipt.seq)) return session.early_receipts.push_back(std::move(line));
  session.unsent_lines.add_reply(std::move(line));
}

}  // namespace rldp::daemon
