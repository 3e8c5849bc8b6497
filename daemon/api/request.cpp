#include "daemon/api/request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "daemon/api/request_json.hpp"
#include "lib/client/text.hpp"

namespace rldp::daemon {
namespace {

using nlohmann::json;
using RequestBody = decltype(Request::body);

constexpr std::size_t max_id_bytes = 1024;
constexpr std::size_t max_ignored_addresses = 1024;
constexpr double default_wait_s = 2;
constexpr double max_wait_s = 60;

std::string id_of(const json& object) {
  const auto id = object.find("id");
  if (id == object.end()) return {};
  std::string text = id->dump(-1, ' ', true);
  if (text.size() > max_id_bytes)
    refuse_as_bad(fmt::format("\"id\" is over {} bytes", max_id_bytes));
  return text;
}

std::optional<std::string> take_text(json& object, const char* name) {
  const auto field = object.find(name);
  if (field == object.end()) return std::nullopt;
  if (!field->is_string()) refuse_as_bad(fmt::format("\"{}\" must be a string", name));
  return std::move(field->get_ref<std::string&>());
}

bool flag_of(const json& object, const char* name) {
  const auto field = object.find(name);
  if (field == object.end()) return false;
  if (!field->is_boolean()) refuse_as_bad(fmt::format("\"{}\" must be true or false", name));
  return field->get<bool>();
}

std::optional<std::string> take_topic(json& object) {
  auto topic = take_text(object, "topic");
  if (topic && topic->size() > max_topic_bytes) {
    throw Refusal{"topic_too_long", fmt::format("a topic has at most {} bytes, and this has {}",
                                                max_topic_bytes, topic->size())};
  }
  return topic;
}

std::optional<Duration> lifetime_of(const json& object) {
  using Milliseconds = std::chrono::duration<double, std::milli>;
  const auto field = object.find("lifetime_ms");
  if (field == object.end()) return std::nullopt;
  const Milliseconds lifetime{field->is_number() ? field->get<double>() : 0};
  if (lifetime < min_lifetime || lifetime > max_lifetime) {
    refuse_as_bad(fmt::format(
        R"("lifetime_ms" must be a number from {:.0f} to {:.0f}; leave it out for no lifetime)",
        Milliseconds(min_lifetime).count(), Milliseconds(max_lifetime).count()));
  }
  return std::chrono::round<Duration>(lifetime);
}

Priority priority_of(const json& object, Priority usual) {
  const auto field = object.find("priority");
  if (field == object.end()) return usual;
  const auto* text = field->get_ptr<const std::string*>();
  const auto name = text ? std::ranges::find(priority_names, *text) : priority_names.end();
  if (name == priority_names.end()) {
    refuse_as_bad(R"("priority" must be "high", "normal" or "low")");
  }
  return static_cast<Priority>(name - priority_names.begin());
}

std::optional<Time> sent_at_of(const json& object) {
  constexpr double latest_us = 1e17;
  const auto field = object.find("sent_at_us");
  if (field == object.end()) return std::nullopt;
  const double us = field->is_number() ? field->get<double>() : -1;
  if (us < 0) {
    refuse_as_bad(R"("sent_at_us" must be CLOCK_BOOTTIME in microseconds; leave it out for now)");
  }
  return Time{Duration{std::llround(std::min(us, latest_us))}};
}

std::vector<Addressee> addressees_of(const json& object) {
  const auto list = object.find("to");
  if (list == object.end()) return {};
  if (!list->is_array() || list->empty() || list->size() > max_addressees) {
    refuse_as_bad(fmt::format(
        R"("to" must list 1 to {} nodes, as ["robot3"]; leave it out to send to every node)",
        max_addressees));
  }
  std::vector<Addressee> addressees;
  for (const json& value : *list) {
    const auto* name = value.get_ptr<const std::string*>();
    if (!name || name->empty() || name->size() > max_name_bytes) {
      refuse_as_bad(
          fmt::format(R"(each of "to" must be a node's name or id, as a string of 1 to {} bytes)",
                      max_name_bytes));
    }
    addressees.push_back(addressee_of(*name));
  }
  std::ranges::sort(addressees);
  addressees.erase(std::unique(addressees.begin(), addressees.end()), addressees.end());
  return addressees;
}

MessageOptions options_of(const json& object, std::string_view topic) {
  MessageOptions options{lifetime_of(object), priority_of(object, Priority::normal),
                         flag_of(object, "latest")};
  options.receipts = flag_of(object, "receipts");
  options.durable = flag_of(object, "durable");
  options.audience.to = addressees_of(object);
  if (flag_of(object, "only_subscribers")) options.audience.interest = topic_key(topic);
  return options;
}

SendRequest parse_send(json& object) {
  auto payload = take_text(object, "text");
  const auto base64 = take_text(object, "data");
  if (payload.has_value() == base64.has_value()) {
    refuse_as_bad(R"(send takes either "text" or "data" (base64))");
  }
  if (base64) payload = from_base64(*base64);
  if (!payload) refuse_as_bad(R"("data" is not base64; send plain text as "text")");
  if (payload->size() > max_message_bytes) {
    throw Refusal{"too_large", fmt::format("a message holds at most {} bytes (8 MiB), and this has "
                                           "{}; send it in parts",
                                           max_message_bytes, payload->size())};
  }
  const std::string topic = take_topic(object).value_or("");
  return {topic, std::move(*payload), flag_of(object, "progress"), options_of(object, topic),
          sent_at_of(object)};
}

std::uint64_t whole_number_of(const json& object, const char* name, std::uint64_t most) {
  const auto field = object.find(name);
  const double number = field != object.end() && field->is_number() ? field->get<double>() : -1;
  if (number < 0 || number > static_cast<double>(most) || number != std::floor(number)) {
    refuse_as_bad(fmt::format("\"{}\" must be a whole number from 0 to {}", name, most));
  }
  return static_cast<std::uint64_t>(number);
}

SubscribeRequest parse_subscribe(json& object) {
  SubscribeRequest request{take_topic(object), flag_of(object, "ordered"),
                           flag_of(object, "current"), flag_of(object, "clock")};
  if (object.contains("after")) {
    request.after = static_cast<Cursor>(whole_number_of(object, "after", max_cursor));
  }
  return request;
}

FileHash take_hash(json& object) {
  const auto hash = hash_from_hex(take_text(object, "hash").value_or(""));
  if (!hash) refuse_as_bad(R"("hash" must be the file's BLAKE2b-256, as 64 hexadecimal digits)");
  return *hash;
}

PieceIndex piece_index_of(const json& object) {
  return static_cast<PieceIndex>(whole_number_of(object, "index", max_file_bytes / piece_bytes));
}

PutRequest parse_put(json& object) {
  PutRequest put{{take_hash(object), whole_number_of(object, "size", max_file_bytes)},
                 {take_text(object, "name").value_or(""), take_topic(object).value_or("")},
                 {lifetime_of(object), priority_of(object, Priority::low)}};
  if (put.description.name.empty() || put.description.name.size() > max_file_name_bytes) {
    refuse_as_bad(fmt::format(R"(a file needs a "name" of 1 to {} bytes)", max_file_name_bytes));
  }
  put.options.durable = true;
  put.options.receipts = flag_of(object, "receipts");
  put.options.audience.to = addressees_of(object);
  return put;
}

PutPieceRequest parse_put_piece(json& object) {
  const auto base64 = take_text(object, "data");
  auto data = base64 ? from_base64(*base64) : std::nullopt;
  if (!data) refuse_as_bad(R"("data" must be the piece's bytes in base64)");
  return {take_hash(object), piece_index_of(object), std::move(*data)};
}

SurveyRequest parse_survey(const json& object, Question question) {
  const auto wait = object.find("wait_s");
  if (wait == object.end()) return {question, from_seconds(default_wait_s)};
  const double seconds = wait->is_number() ? wait->get<double>() : 0;
  if (!(seconds > 0 && seconds <= max_wait_s)) {
    refuse_as_bad(fmt::format("\"wait_s\" must be a number above 0, up to {}", max_wait_s));
  }
  return {question, from_seconds(seconds)};
}

radio::MacAddress parse_address(const json& value) {
  radio::MacAddress address{};
  const auto* text = value.get_ptr<const std::string*>();
  bool valid = text && text->size() == address.size() * 3 - 1;
  for (std::size_t i = 0; valid && i < address.size(); ++i) {
    const char* digits = text->data() + i * 3;
    valid = std::from_chars(digits, digits + 2, address.at(i), 16).ptr == digits + 2 &&
            (i == 0 || digits[-1] == ':');
  }
  if (!valid) refuse_as_bad(R"(an address looks like "02:00:00:00:00:01")");
  return address;
}

IgnoreRequest parse_ignore(const json& object) {
  const auto list = object.find("addresses");
  if (list == object.end() || !list->is_array() || list->size() > max_ignored_addresses) {
    refuse_as_bad(fmt::format("\"addresses\" must be a list of at most {}", max_ignored_addresses));
  }
  IgnoreRequest request;
  for (const json& value : *list) request.addresses.push_back(parse_address(value));
  return request;
}

ForgetRequest parse_forget(json& object) {
  auto node = take_text(object, "node");
  if (!node) refuse_as_bad(R"(forget needs a "node", which is a name or an id)");
  return {std::move(*node)};
}

RequestBody parse_body(json& object) {
  const auto op = take_text(object, "op");
  if (!op) refuse_as_bad(R"(a request needs an "op", as {"op":"status"})");
  if (op == "send") return parse_send(object);
  if (op == "subscribe") return parse_subscribe(object);
  if (op == "unsubscribe") return UnsubscribeRequest{take_topic(object)};
  if (op == "status") return ReportRequest{Report::status};
  if (op == "neighbors") return ReportRequest{Report::neighbors};
  if (op == "generations") return ReportRequest{Report::generations};
  if (op == "stats") return ReportRequest{Report::stats, flag_of(object, "describe")};
  if (op == "traffic") return ReportRequest{Report::traffic};
  if (op == "nodes") return NodesRequest{};
  if (op == "forget") return parse_forget(object);
  if (op == "ping") return parse_survey(object, Question::ping);
  if (op == "topology") return parse_survey(object, Question::topology);
  if (op == "measure") return MeasureRequest{};
  if (op == "ignore") return parse_ignore(object);
  if (op == "put") return parse_put(object);
  if (op == "put_piece") return parse_put_piece(object);
  if (op == "files") return FilesRequest{take_topic(object)};
  if (op == "get_piece") return GetPieceRequest{take_hash(object), piece_index_of(object)};
  return Refusal{"unknown_op",
                 "the ops are send, subscribe, unsubscribe, status, neighbors, generations, stats, "
                 "traffic, nodes, forget, ping, topology, measure, ignore, put, put_piece, files "
                 "and get_piece"};
}

std::string start_reply(std::string_view ok, std::string_view id) {
  std::string line = R"({"ok":)";
  line += ok;
  if (!id.empty()) line.append(R"(,"id":)").append(id);
  return line;
}

}  // namespace

Request parse_request(std::string_view line) {
  Request request;
  try {
    json object = parse_object(line);
    request.id = id_of(object);
    request.body = parse_body(object);
  } catch (const Refusal& refusal) {
    request.body = refusal;
  }
  return request;
}

Refusal too_large_for(MemoryLimit limit) {
  return {"too_large",
          fmt::format("with memory = {}, this node sends messages of at most {} bytes; "
                      "send it in parts, or raise that setting",
                      limit.mib, limit.scaled(max_message_bytes))};
}

std::string reply_line(std::string_view id, std::string_view fields) {
  std::string line = start_reply("true", id);
  if (fields != "{}") line += ',';
  line.append(fields.substr(1)) += '\n';
  return line;
}

std::string reply_line(std::string_view id, const Refusal& refusal) {
  std::string line = start_reply("false", id);
  line.append(R"(,"error":")").append(refusal.code).append(R"(","message":)");
  append_json_string(line, refusal.message);
  return line + "}\n";
}

}  // namespace rldp::daemon
