#include "emulation/media/live/live_node.hpp"

#include <sys/stat.h>

#include <thread>

#include "emulation/media/trial/run_result.hpp"
#include "emulation/system/json_node.hpp"
#include "emulation/system/text.hpp"
#include "lib/client/text.hpp"
#include "protocol/base/limits.hpp"

namespace rldp::lab {
namespace {

constexpr auto daemon_patience = std::chrono::seconds(60);
/// A daemon answers at once unless the air is full. This allows for a busy machine.
constexpr auto longest_usual_reply = std::chrono::milliseconds(500);

}  // namespace

std::string daemon_name(const std::string& node_name) {
  std::string name = printable(node_name);
  while (name.size() > max_name_bytes || !is_utf8(name)) name.pop_back();
  return name.empty() ? "unnamed" : name;
}

std::runtime_error LiveNode::failure(const std::string& cause) const {
  const std::string log = log_ ? log_->tail() : "";
  return std::runtime_error("node " + settings_.name + ": " + cause +
                            (log.empty() ? "" : "; its log ends: " + log));
}

void LiveNode::launch() {
  if (settings_.interface.empty()) return;
  const MemoryFile key(settings_.key + "\n");
  checked(fchmod(key.get(), S_IRUSR), "protect the key");
  Command command{"rldpd",
                  "--config=/dev/null",
                  "--key-file=/dev/stdin",
                  "--log-level=warning",
                  "--interface=" + settings_.interface,
                  "--socket=" + settings_.socket,
                  "--mode=" + settings_.mode,
                  "--name=" + daemon_name(settings_.name),
                  "--catch-up=" + number_text(to_seconds(settings_.catch_up))};
  if (!settings_.state.empty()) {
    command.insert(command.end(), {"--state=" + settings_.state,
                                   "--state-quota=" + std::to_string(store_bytes >> 20)});
  }
  command.insert(command.end(), settings_.flags.begin(), settings_.flags.end());
  log_.emplace();
  daemon_.emplace(command, Plumbing{key.get(), -1, log_->get(), settings_.network});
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
  Client& first = clients_.emplace(0, Client{client::Connection(settings_.socket)}).first->second;
  for (const std::string& topic : settings_.topics) {
    first.connection.post_subscribe({.topic = topic});
    first.unanswered.emplace_back(0, WallClock::now());
  }
  if (!daemon_) baseline_ = daemon_stats();
  if (!ignored_.empty()) ignore(std::exchange(ignored_, {}));
}

void LiveNode::stop() {
  earlier_lives_ = read_stats();
  overflows_ += std::exchange(receive_drops_, 0);
  clients_.clear();
  control_.reset();
  daemon_.reset();
}

bool LiveNode::held_back(std::size_t flow) const {
  const auto own = clients_.find(flow);
  if (own == clients_.end() || own->second.unanswered.empty()) return false;
  return WallClock::now() - own->second.unanswered.front().second > longest_usual_reply;
}

void LiveNode::send(std::size_t flow, MessageIndex message, ByteView payload,
                    const FlowRequest& request) try {
  if (clients_.empty()) return;
  if (!clients_.contains(flow)) {
    clients_.emplace(flow, Client{client::Connection(settings_.socket)});
  }
  Client& own = clients_.at(flow);
  own.asks_for_receipts = request.distribution.receipts;
  own.connection.post_send_as(request.topic, as_text(payload), request.distribution,
                              request.handling);
  own.unanswered.emplace_back(message, WallClock::now());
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

void LiveNode::add_waits(std::vector<pollfd>& waits) const {
  for (const auto& [flow, own] : clients_) {
    const short events = own.connection.unsent_bytes() > 0 ? POLLIN | POLLOUT : POLLIN;
    waits.push_back({own.connection.fd(), events, 0});
  }
}

void LiveNode::take_reply(Client& own, const client::Reply& reply, const StationNews& news) const {
  const MessageIndex message = own.unanswered.front().first;
  own.unanswered.pop_front();
  if (reply.error == "expired") return news.on_expired(message);
  if (!reply.error.empty()) throw failure(reply.message);
  if (own.asks_for_receipts) own.confirmable[reply.seq] = message;
}

void LiveNode::take_messages(const StationNews& news) try {
  for (auto& [flow, own] : clients_) {
    while (const auto event = own.connection.receive_any({})) {
      if (const auto* message = std::get_if<client::Message>(&*event)) {
        news.on_message(as_bytes(message->data));
      } else if (const auto* reply = std::get_if<client::Reply>(&*event)) {
        take_reply(own, *reply, news);
      } else if (const auto* receipt = std::get_if<client::Receipt>(&*event)) {
        const auto sent = own.confirmable.find(receipt->seq);
        if (sent != own.confirmable.end()) news.on_receipt(sent->second, receipt->source);
      } else if (const auto* gap = std::get_if<client::Gap>(&*event)) {
        if (gap->cause == client::Gap::Cause::slow_subscriber) overflows_ += gap->count;
      }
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
  DaemonStatus status{reply.at("mode").name(), reply.at("kernel").name(), reply.at("name").name()};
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
