#include "lib/client/lines.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "lib/client/text.hpp"
#include "protocol/base/limits.hpp"
#include "protocol/base/message_options.hpp"

namespace rldp::client {
namespace {

constexpr std::string_view slow_subscriber = "slow_subscriber";

void add_field(std::string& line, std::string_view name, std::string_view text) {
  line.append(",\"").append(name).append("\":");
  append_json_string(line, text);
}

void add_field(std::string& line, std::string_view name, std::uint64_t number) {
  line.append(",\"").append(name).append("\":").append(std::to_string(number));
}

/// The last long field. Escapes can make text six times as long, so text that would not
/// fit goes as base64, which always does.
void add_payload(std::string& line, std::string_view data, std::size_t longest = max_line_bytes) {
  constexpr std::size_t room_for_end = 96;
  const std::size_t start = line.size();
  line.reserve(start + data.size() / 3 * 4 + room_for_end);
  line += R"(,"text":)";
  if (!is_utf8(data) || !append_json_string(line, data, longest - room_for_end)) {
    line.resize(start);
    line += R"(,"data":")";
    append_base64(line, data);
    line += '"';
  }
}

void add_topic(std::string& line, std::string_view topic) {
  if (!is_utf8(topic)) throw Error("bad_request", "a topic must be UTF-8 text");
  add_field(line, "topic", topic);
}

void add_distribution(std::string& line, const Distribution& distribution) {
  std::string_view before = R"(,"to":[)";
  for (const std::string& name : distribution.to) {
    if (name.empty() || !is_utf8(name)) {
      throw Error("bad_request", "a message is sent to a node's name or id, which is UTF-8 text");
    }
    append_json_string(line += std::exchange(before, ","), name);
  }
  if (!distribution.to.empty()) line += ']';
  if (distribution.only_subscribers) line += R"(,"only_subscribers":true)";
  if (distribution.receipts) line += R"(,"receipts":true)";
  if (distribution.durable) line += R"(,"durable":true)";
}

Message read_message(nlohmann::json& event) {
  Message message{event.at("topic"), event.at("source"), event.at("node"), event.at("seq")};
  message.data = event.contains("text")
                     ? std::move(event["text"].get_ref<std::string&>())
                     : from_base64(event.at("data").get_ref<std::string&>()).value();
  return message;
}

Age read_age(const nlohmann::json& event) {
  return event.contains("age_ms") ? Age{event["age_ms"].get<std::int64_t>()} : std::nullopt;
}

Place read_place(const nlohmann::json& event) {
  if (!event.contains("cursor")) return std::nullopt;
  const std::uint64_t cursor = event["cursor"];
  return StorePlace{cursor, event.value("resume_after", cursor)};
}

void add_place(std::string& line, Place place) {
  if (!place) return;
  add_field(line, "cursor", place->cursor);
  if (place->resume_after != place->cursor) add_field(line, "resume_after", place->resume_after);
}

[[noreturn]] void reject_stranger() {
  throw Disconnected("disconnected", "the program behind the socket does not answer as rldpd does");
}

Gap read_gap(const nlohmann::json& event) {
  const bool slow = event.at("cause").get<std::string>() == slow_subscriber;
  return {slow ? Gap::Cause::slow_subscriber : Gap::Cause::network,
          event.at("source"),
          event.at(event.contains("node_prefix") ? "node_prefix" : "node"),
          event.at("first"),
          event.at("last"),
          event.at("count")};
}

Receipt read_receipt(const nlohmann::json& event) {
  return {event.at("seq"), event.at("source"), event.at("node"), event.at("subscribers")};
}

Reply read_reply(const nlohmann::json& reply, std::string_view line) {
  if (reply.at("ok").get<bool>()) {
    return {.seq = reply.value("seq", std::uint64_t{0}), .json = std::string(line)};
  }
  return {.error = reply.at("error"), .message = reply.at("message"), .json = std::string(line)};
}

}  // namespace

std::string message_start(const MessageView& message, std::size_t longest) {
  std::string line = R"({"event":"message")";
  add_field(line, "topic", message.topic);
  add_field(line, "source", message.source);
  add_field(line, "node", message.node);
  add_field(line, "seq", message.seq);
  add_payload(line, message.data, longest);
  return line;
}

std::string message_end(Age age, Place place) {
  std::string end = age ? R"(,"age_ms":)" + std::to_string(age->count()) : "";
  add_place(end, place);
  return end + "}\n";
}

std::string event_line(const Gap& gap, Place place) {
  std::string line = R"({"event":"gap")";
  const std::string_view cause = gap.cause == Gap::Cause::network ? "network" : slow_subscriber;
  add_field(line, "cause", place ? "quota" : cause);
  add_field(line, "source", gap.source);
  const bool partial = gap.node.size() == node_prefix_digits;
  add_field(line, "node", partial ? "" : gap.node);
  if (partial) add_field(line, "node_prefix", gap.node);
  add_field(line, "first", gap.first);
  add_field(line, "last", gap.last);
  add_field(line, "count", gap.count);
  add_place(line, place);
  return line + "}\n";
}

std::string event_line(const Progress& progress) {
  std::string line = R"({"event":"progress")";
  add_field(line, "seq", progress.seq);
  add_field(line, "sent", progress.sent);
  add_field(line, "total", progress.total);
  return line + "}\n";
}

std::string event_line(const Receipt& receipt) {
  std::string line = R"({"event":"receipt")";
  add_field(line, "seq", receipt.seq);
  add_field(line, "source", receipt.source);
  add_field(line, "node", receipt.node);
  add_field(line, "subscribers", receipt.subscribers);
  return line + "}\n";
}

std::string expiry_line(const Progress& progress) {
  // Clients divide by the total.
  const std::uint64_t sent = std::max<std::uint64_t>(progress.sent, 1);
  std::string line = event_line(Progress{progress.seq, sent, sent});
  line.resize(line.size() - 2);
  add_field(line, "error", "expired");
  add_field(line, "unsent", progress.total - sent);
  return line + "}\n";
}

std::string send_line(std::string_view topic, std::string_view data, const Handling& handling,
                      SendOptions options, const Distribution& distribution) {
  if (data.size() > max_message_bytes) {
    throw Error("too_large", "a message holds at most 8 MiB; send it in parts");
  }
  std::string line = R"({"op":"send")";
  add_topic(line, topic);
  if (options.progress) line += R"(,"progress":true)";
  if (handling.lifetime) line += R"(,"lifetime_ms":)" + std::to_string(handling.lifetime->count());
  if (handling.priority != Priority::normal) {
    add_field(line, "priority", priority_names.at(static_cast<std::size_t>(handling.priority)));
  }
  if (handling.latest) line += R"(,"latest":true)";
  add_distribution(line, distribution);
  add_payload(line, data);
  line += "}\n";
  return line;
}

std::string subscribe_line(const Subscription& subscription, bool current,
                           std::optional<std::uint64_t> after) {
  std::string line = R"({"op":"subscribe","clock":true)";
  if (subscription.topic) add_topic(line, *subscription.topic);
  if (subscription.ordered) line += R"(,"ordered":true)";
  if (current) line += R"(,"current":true)";
  if (after) add_field(line, "after", *after);
  return line + "}\n";
}

std::vector<std::string_view> features_for(const Distribution& distribution,
                                           const Handling& handling) {
  std::vector<std::string_view> features;
  if (handling.lifetime) features.emplace_back("lifetime");
  if (handling.priority != Priority::normal) features.emplace_back("priority");
  if (handling.latest) features.emplace_back("latest");
  if (!distribution.to.empty()) features.emplace_back("to");
  if (distribution.only_subscribers) features.emplace_back("only_subscribers");
  if (distribution.receipts) features.emplace_back("receipts");
  if (distribution.durable) features.emplace_back("durable");
  return features;
}

std::optional<AgedEvent> parse_line(std::string_view line) try {
  auto object = nlohmann::json::parse(line);
  if (!object.contains("event")) return AgedEvent{read_reply(object, line)};
  const std::string kind = object["event"];
  if (kind == "message")
    return AgedEvent{read_message(object), read_age(object), read_place(object)};
  if (kind == "gap") return AgedEvent{read_gap(object), std::nullopt, read_place(object)};
  if (kind == "receipt") return AgedEvent{read_receipt(object)};
  if (kind != "progress") return std::nullopt;
  return AgedEvent{Progress{object.at("seq"), object.at("sent"), object.at("total")}};
} catch (const std::exception&) {
  reject_stranger();
}

OtherEvent parse_other_event(std::string_view line) try {
  return {nlohmann::json::parse(line).at("event"), std::string(line)};
} catch (const std::exception&) {
  reject_stranger();
}

std::vector<std::string> parse_features(std::string_view status) try {
  return nlohmann::json::parse(status).value("features", std::vector<std::string>{});
} catch (const std::exception&) {
  reject_stranger();
}

std::string parse_piece(std::string_view reply) {
  // It has been parsed once already, and base64 has no escapes.
  constexpr std::string_view key = R"("data":)";
  const std::size_t place = reply.find(key);
  const std::size_t quote = place == reply.npos ? place : reply.find('"', place + key.size());
  if (quote == reply.npos) reject_stranger();
  reply.remove_prefix(quote + 1);
  auto piece = from_base64(reply.substr(0, reply.find('"')));
  if (!piece) reject_stranger();
  return std::move(*piece);
}

}  // namespace rldp::client
