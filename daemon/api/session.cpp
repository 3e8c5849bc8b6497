#include "daemon/api/session.hpp"

namespace rldp::daemon {

void Session::hang_up() {
  hung_up = true;
  unsent_lines.close();
  subscriptions.remove(std::nullopt);
  feed.remove(std::nullopt);
  files.watches.clear();
  ignored.clear();
}

bool Session::done() const {
  const bool lingers = !hung_up && (subscriptions.any() || !ignored.empty() || progress ||
                                    awaits_receipts || !files.watches.empty());
  return evicted || (requests.exhausted() && !current && unsent_lines.empty() && !lingers);
}

bool Session::is_unanswered(Sequence seq) const {
  const auto* send = current ? std::get_if<UnwrittenSend>(&current->body) : nullptr;
  return send && send->seq == seq;
}

}  // namespace rldp::daemon
