// The service's part in knowing the network's nodes.

#include "daemon/api/overview_reports.hpp"
#include "daemon/api/service.hpp"

namespace rldp::daemon {
namespace {

constexpr Duration node_update_interval = std::chrono::seconds(2);
/// A crash makes the nodes that were there seem last heard up to this much earlier.
constexpr Duration node_save_interval = std::chrono::minutes(10);
constexpr Duration ping_wait = std::chrono::seconds(2);
/// A page that asks every second must not ping as often.
constexpr Duration ping_validity = std::chrono::seconds(5);

/// Only `reliable` calls the roll, and a roll call does not cross an earlier version.
bool roll_reaches_all(const Engine& engine, Time now) {
  const NetworkReport network = engine.network(now);
  return engine.has_all_options() && network.outdated.empty() && network.older.empty();
}

}  // namespace

void Service::follow_nodes(Time now) {
  if (now - nodes_updated_at_ >= node_update_interval) update_nodes(now);
}

void Service::update_nodes(Time now) {
  nodes_updated_at_ = now;
  const std::vector<NetworkMember> members = engine_.members(now);
  nodes_.take_members(members, roll_reaches_all(engine_, now), now);
  const bool is_overdue = !members.empty() && now - nodes_saved_at_ >= node_save_interval;
  if (nodes_.take_changed() || is_overdue) save_nodes(now);
}

void Service::save_nodes(Time now) {
  nodes_saved_at_ = now;
  keeper_.save_nodes(nodes_.list(), now);
}

bool Service::carry_out(Session& session, Request& request, const NodesRequest&, Time now) {
  if (session.question || (now - pinged_at_ > ping_validity && !roll_reaches_all(engine_, now))) {
    const auto answers = gather(session, {Question::ping, ping_wait}, now);
    if (!answers) return false;
    pinged_at_ = now;
    nodes_.take_answers(*answers, engine_.network(now), now);
  }
  update_nodes(now);
  return answer(session, request, nodes_json(nodes_.list(), now));
}

bool Service::carry_out(Session& session, Request& request, const ForgetRequest& wish, Time now) {
  const KnownNodes::Forgetting outcome = nodes_.forget(wish.node);
  if (outcome == KnownNodes::Forgetting::unknown) {
    return refuse(session, request,
                  {"unknown_node", "no node of that name or id is known; see `rldpctl nodes`"});
  }
  if (outcome == KnownNodes::Forgetting::reachable) {
    return refuse(session, request,
                  {"reachable", "that node is still in the network; forget it once it has gone"});
  }
  update_nodes(now);
  return answer(session, request);
}

}  // namespace rldp::daemon
