#include "daemon/api/session.hpp"

namespace rldp::daemon {

void Session::hang_up() {
  hung_up = true;
  unsent_lines.close();
  subscriptions.remove(std::nullopt);
  ignored.clear();
}

bool Session::done() const {
  const bool lingers =
      !hung_up && (subscriptions.any() || !ignored.empty() || progress || awaits_receipts);
  return evicted || (requests.exhausted() && !current && unsent_lines.empty() && !lingers);
}

}  // namespace rldp::daemon
