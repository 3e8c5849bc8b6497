#include "daemon/api/session.hpp"

namespace rldp::daemon {

std::optional<Refusal> Subscriptions::add(const SubscribeRequest& request) {
  if (ordered_.value_or(request.ordered) != request.ordered) {
    return Refusal{"bad_request",
                   R"("ordered" is the same for all of a connection's topics; open another)"};
  }
  if (request.topic && topics_.size() >= max_topics && !topics_.contains(*request.topic)) {
    return Refusal{"too_many_topics", "a connection has at most " + std::to_string(max_topics) +
                                          " topics; subscribe without one to get them all"};
  }
  ordered_ = request.ordered;
  if (request.topic) {
    topics_.insert(*request.topic);
  } else {
    all_ = true;
  }
  return std::nullopt;
}

void Subscriptions::remove(const std::optional<std::string>& topic) {
  if (topic) {
    topics_.erase(*topic);
  } else {
    topics_.clear();
    all_ = false;
  }
}

void Session::hang_up() {
  hung_up = true;
  unsent_lines.close();
  subscriptions.remove(std::nullopt);
  ignored.clear();
}

bool Session::done() const {
  const bool lingers = !hung_up && (subscriptions.any() || !ignored.empty() || progress);
  return evicted || (requests.exhausted() && !current && unsent_lines.empty() && !lingers);
}

}  // namespace rldp::daemon
