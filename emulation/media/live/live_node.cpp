#include "emulation/media/live/live_node.hpp"

#include <sys/stat.h>

#include <thread>

#include "emulation/media/trial/run_result.hpp"
#include "emulation/system/json_node.hpp"
#include "lib/base/limits.hpp"
#include "lib/client/text.hpp"

namespace rldp::lab {
namespace {

constexpr auto daemon_patience = std::chrono::seconds(60);
/// A daemon answers at once unless the air is full. This allows for a busy machine.
constexpr auto longest_usual_reply = std::chrono::milliseconds(500);

}  // namespace

std::runtime_error LiveNode::failure(const std::string& cause) const {
  const std::string log = log_ ? log_->tail() : "";
  return std::runtime_error("node " + settings_.name + ": " + cause +
                            (log.empty() ? "" : "; its log ends: " + log));
}

void LiveNode::launch() {
  if (settings_.interface.empty()) return;
  const MemoryFile key(settings_.key + "\n");
  checked(fchmod(key.get(), S_IRUSR), "protect the key");
  std::string name = printable(settings_.name);
  while (name.size() > max_name_bytes || !is_utf8(name)) name.pop_back();
  log_.emplace();
  daemon_.emplace(
      Command{"rldpd", "--config=/dev/null", "--key-file=/dev/stdin", "--log-level=warning",
              "--interface=" + settings_.interface, "--socket=" + settings_.socket,
              "--mode=" + settings_.mode, "--name=" + (name.empty() ? "unnamed" : name)},
      Plumbing{key.get(), -1, log_->get(), settings_.network});
}

void LiveNode::connect() {
  const auto deadline = WallClock::now() + daemon_patience;
  while (!control_) {
    try {
      control_.emplace(settings_.socket);
    } catch (const client::Disconnected& error) {
      if (!daemon_ || WallClock::now() > deadline) throw failure(error.what());
      if (daemon_->ended()) throw failure("rldpd did not start");
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
  }
  traffic_.emplace(settings_.socket).post_subscribe({.topic = settings_.topic});
  unanswered_.assign(1, WallClock::now());
  if (!daemon_) baseline_ = daemon_stats();
  if (!ignored_.empty()) ignore(std::exchange(ignored_, {}));
}

void LiveNode::stop() {
  earlier_lives_ = read_stats();
  overflows_ += std::exchange(receive_drops_, 0);
  traffic_.reset();
  control_.reset();
  daemon_.reset();
}

bool LiveNode::held_back() const {
  return !unanswered_.empty() && WallClock::now() - unanswered_.front() > longest_usual_reply;
}

void LiveNode::send(ByteView payload) try {
  if (!traffic_) return;
  traffic_->post_send(settings_.topic, as_text(payload));
  unanswered_.push_back(WallClock::now());
} catch (const client::Error& error) {
  throw failure(error.what());
}

void LiveNode::ignore(std::vector<std::string> addresses) {
  if (addresses == ignored_) return;
  ignored_ = std::move(addresses);
  std::string list;
  for (const std::string& address : ignored_)
    append_json_string(list += list.empty() ? "" : ",", address);
  if (control_) ask(R"({"op":"ignore","addresses":[)" + list + "]}");
}

void LiveNode::take_messages(const std::function<void(ByteView)>& on_message) try {
  while (const auto event = traffic_ ? traffic_->poll() : std::nullopt) {
    if (const auto* message = std::get_if<client::Message>(&*event)) {
      on_message(as_bytes(message->data));
    } else if (const auto* reply = std::get_if<client::Reply>(&*event)) {
      if (!reply->error.empty()) throw failure(reply->message);
      unanswered_.pop_front();
    } else if (const auto* gap = std::get_if<client::Gap>(&*event)) {
      if (gap->cause == client::Gap::Cause::slow_subscriber) overflows_ += gap->count;
    }
  }
} catch (const client::Error& error) {
  throw failure(error.what());
}

std::string LiveNode::ask(const std::string& request) try {
  if (!control_) throw failure("it is stopped");
  return control_->request(request, daemon_patience);
} catch (const client::Error& error) {
  throw failure(error.what());
}

DaemonStatus LiveNode::status() {
  const JsonNode reply = parse_json(ask(R"({"op":"status"})"));
  DaemonStatus status{reply.at("mode").name(), reply.at("kernel").name()};
  for (const JsonNode& interface : reply.at("interfaces").items()) {
    if (interface.at("state").name() != "up") continue;
    status.addresses.push_back(interface.at("address").name());
  }
  return status;
}

Stats LiveNode::daemon_stats() {
  const JsonNode reply = parse_json(ask(R"({"op":"stats"})"));
  Stats stats;
  for (const Counter& counter : counters) {
    // A host may run a version with other counters.
    if (const JsonNode* value = reply.find(counter.name)) stats.*counter.value = value->count();
  }
  if (daemon_) receive_drops_ = reply.at("link_receive_drops").count();
  return stats;
}

Stats LiveNode::read_stats() {
  Stats stats = earlier_lives_;
  if (control_) add_counters(stats, counters_since(baseline_, daemon_stats()));
  return stats;
}

}  // namespace rldp::lab
