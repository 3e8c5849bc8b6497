#include "emulation/media/trial/senders.hpp"

#include <stdexcept>

#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

MessageOptions options_for(const Flow& flow, const std::string& topic, bool has_all_options) {
  MessageOptions options = flow.options;
  if (!has_all_options) {
    options.receipts = options.durable = false;
    return options;
  }
  for (const NodeIndex node : flow.to) {
    options.audience.to.push_back(addressee_of(std::to_string(node)));
  }
  if (flow.only_subscribers) options.audience.interest = topic_key(topic);
  return options;
}

}  // namespace

Senders::Senders(Trial& trial)
    : trial_(trial), confirmable_(trial.network().size()), waiting_(trial.network().size()) {
  const Scenario& scenario = trial.scenario();
  for (std::size_t flow = 0; flow < scenario.flows.size(); ++flow) {
    const std::string topic = topic_of(scenario, flow);
    flows_.push_back({topic, options_for(scenario.flows[flow], topic, trial.has_all_options())});
  }
}

Senders::Outcome Senders::hand_over(MessageIndex message, Engine& engine, Time now) {
  const PlannedMessage& planned = trial_.traffic().messages()[message];
  if (!planned.is_file()) return hand_over_piece(message, 0, engine, now);
  for (std::size_t& piece = pieces_taken_[message]; piece < planned.pieces(); ++piece) {
    const Outcome outcome = hand_over_piece(message, piece, engine, now);
    if (outcome != Outcome::taken) return outcome;
  }
  return Outcome::taken;
}

Senders::Outcome Senders::hand_over_piece(MessageIndex message, std::size_t piece, Engine& engine,
                                          Time now) {
  const Traffic& traffic = trial_.traffic();
  const PlannedMessage& planned = traffic.messages()[message];
  const auto& [topic, options] = flows_[planned.flow];
  const Duration waited = now - planned.at;
  if (options.lifetime && waited >= *options.lifetime) return Outcome::expired;
  const bool is_file = planned.is_file();
  const std::size_t bytes = is_file ? file_piece_bytes : planned.bytes;
  if (!engine.can_send(topic.size() + bytes, now, options)) return Outcome::busy;
  const Bytes data =
      is_file ? traffic.payload(FilePiece{message, piece}) : traffic.payload(message);
  const SendResult result = engine.send(is_file ? Channel::files : Channel::application, topic,
                                        data, now, options, waited);
  if (result.status == SendStatus::busy) return Outcome::busy;
  if (result.status == SendStatus::expired) return Outcome::expired;
  if (result.status == SendStatus::store_full && options.durable) {
    throw std::runtime_error("a node's store of 1 GiB is full; send fewer durable messages");
  }
  if (result.status != SendStatus::accepted) {
    throw std::runtime_error("the engine refused a message of " + std::to_string(planned.bytes) +
                             " bytes; use smaller ones");
  }
  if (options.receipts) confirmable_[planned.source][result.seq] = message;
  Follower* follower = trial_.follower();
  if (follower && piece == 0) follower->accepted(message, engine.id(), result.seq);
  return Outcome::taken;
}

void Senders::handle_event(NodeIndex node, const Event& event, Time now) {
  if (const auto* delivery = std::get_if<Delivery>(&event)) {
    const Message& message = *delivery->message;
    if (message.channel == Channel::files) return trial_.delivered_piece(node, message.data, now);
    trial_.delivered(node, message.data, now);
  } else if (const auto* receipt = std::get_if<Receipt>(&event)) {
    const auto sent = confirmable_[node].find(receipt->seq);
    const auto from = parse_number(receipt->source);
    if (sent == confirmable_[node].end() || !from) return;
    trial_.confirmed_in_order(sent->second, static_cast<NodeIndex>(*from));
  }
}

void Senders::offer(MessageIndex message, Engine& source, Time now) {
  const PlannedMessage& planned = trial_.traffic().messages()[message];
  if (!trial_.flow_of(message).waits(planned.bytes)) {
    if (hand_over(message, source, now) == Outcome::taken) return trial_.sent(message, now);
    return trial_.refused(message, now);
  }
  trial_.sent(message, now);
  waiting_[planned.source].resize(trial_.scenario().flows.size());
  waiting_[planned.source][planned.flow].push_back(message);
  serve(planned.source, source, now);
}

Time Senders::serve(NodeIndex node, Engine& engine, Time now) {
  Time expiry = never;
  for (auto& queue : waiting_[node]) {
    for (; !queue.empty(); queue.pop_front()) {
      const MessageIndex message = queue.front();
      const Outcome outcome = hand_over(message, engine, now);
      if (outcome == Outcome::expired) trial_.withdrawn(message);
      if (outcome != Outcome::busy) continue;
      if (const auto lifetime = trial_.flow_of(message).options.lifetime) {
        expiry = std::min(expiry, trial_.traffic().messages()[message].at + *lifetime);
      }
      break;
    }
  }
  return expiry;
}

void Senders::abandon(NodeIndex node) {
  for (const auto& queue : waiting_[node]) {
    for (const MessageIndex message : queue) trial_.withdrawn(message);
  }
  waiting_[node].clear();
  confirmable_[node].clear();
}

void Senders::abandon_all() {
  for (NodeIndex node = 0; node < waiting_.size(); ++node) abandon(node);
}

}  // namespace rldp::lab
