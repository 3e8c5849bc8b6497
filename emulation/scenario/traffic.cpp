#include "emulation/scenario/traffic.hpp"

#include <numeric>

#include "emulation/scenario/seeds.hpp"

namespace rldp::lab {
namespace {

constexpr std::size_t noise_windows = 65'521;

std::vector<NodeIndex> choose_sources(const Scenario& scenario, const Flow& flow, Random& random) {
  if (!flow.from.empty()) return flow.from;
  std::vector<NodeIndex> nodes(node_count(scenario.layout));
  std::iota(nodes.begin(), nodes.end(), NodeIndex{0});
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    std::swap(nodes[i], nodes[i + random.below(nodes.size() - i)]);
  }
  nodes.resize(std::min(nodes.size(), flow.sources));
  return nodes;
}

/// By name, so that a flow has the same sources with and without the others.
std::uint64_t stream_for(const Flow& flow) {
  std::uint64_t hash = 0;
  for (const std::uint8_t byte : as_bytes(flow.name)) hash = (hash * 257 + byte) % (1ULL << 47);
  return hash;
}

void append_number(Bytes& bytes, std::size_t number) {
  for (std::size_t i = 0; i < min_message_bytes; ++i) {
    bytes.push_back(static_cast<std::uint8_t>(number >> (8 * i)));
  }
}

/// Takes it off the front of the bytes.
std::optional<std::size_t> take_number(ByteView& bytes) {
  if (bytes.size() < min_message_bytes) return std::nullopt;
  std::size_t number = 0;
  for (std::size_t i = 0; i < min_message_bytes; ++i) number |= std::size_t{bytes[i]} << (8 * i);
  bytes = bytes.subspan(min_message_bytes);
  return number;
}

}  // namespace

std::string topic_of(const Scenario& scenario, std::size_t flow, std::string_view shared) {
  return std::string(shared) + (scenario.flows[flow].listeners.empty() ? "" : std::to_string(flow));
}

std::set<std::string> topics_heard_by(const Scenario& scenario, NodeIndex node,
                                      std::string_view shared) {
  std::set<std::string> topics;
  for (std::size_t index = 0; index < scenario.flows.size(); ++index) {
    const Flow& flow = scenario.flows[index];
    if (flow.listeners.empty() || flow.is_meant_for(node)) {
      topics.insert(topic_of(scenario, index, shared));
    }
  }
  return topics;
}

Traffic::Traffic(const Scenario& scenario, std::uint64_t seed) : flows_(scenario.flows) {
  std::vector<Random> draws;
  std::size_t longest = 0;
  for (std::size_t index = 0; index < flows_.size(); ++index) {
    plan_flow(scenario, index,
              draws.emplace_back(seed_for(seed, Draw::traffic, stream_for(flows_[index]))));
    longest = std::max(longest, std::min(flows_[index].max_bytes, max_message_bytes));
  }
  std::stable_sort(messages_.begin(), messages_.end(),
                   [](const auto& a, const auto& b) { return a.at < b.at; });
  std::vector<std::size_t> turns(flows_.size());
  for (MessageIndex index = 0; index < messages_.size(); ++index) {
    PlannedMessage& message = messages_[index];
    message.turn = turns[message.flow]++;
    const Flow& flow = flows_[message.flow];
    message.bytes =
        flow.texts.empty()
            ? flow.min_bytes + draws[message.flow].below(flow.max_bytes - flow.min_bytes + 1)
            : min_message_bytes + body(index).size();
  }
  Random noise(seed_for(seed, Draw::payload));
  noise_.resize(noise_windows + longest);
  for (std::uint8_t& byte : noise_) byte = static_cast<std::uint8_t>(noise.bits());
}

void Traffic::plan_flow(const Scenario& scenario, std::size_t index, Random& random) {
  const Flow& flow = flows_[index];
  const Duration first = scenario.lead_in() + flow.start_after;
  for (const NodeIndex source : choose_sources(scenario, flow, random)) {
    sources_.push_back(source);
    for (std::size_t count = 0; count < flow.count; ++count) {
      const double seconds = flow.seconds_until(count, flow.rate);
      messages_.push_back({Time{first + from_seconds(seconds)}, source, index});
    }
    if (flow.count > 0) continue;
    const double phase = flow.together ? 0 : random.unit();
    const auto plan = [&](Duration start, Duration length, double rate) {
      for (std::size_t count = 0;; ++count) {
        const double seconds = flow.seconds_until(count, rate, phase);
        if (seconds >= to_seconds(length)) break;
        messages_.push_back({Time{start + from_seconds(seconds)}, source, index});
      }
    };
    if (const Surge& surge = scenario.surge; surge.rate > 0 && flow.start_after == Duration{}) {
      plan(scenario.warm_up, surge.duration, surge.rate);
      plan(scenario.warm_up + surge.duration, surge.recovery, flow.rate);
    }
    plan(first, scenario.duration - flow.start_after, flow.rate);
  }
}

ByteView Traffic::body(MessageIndex message) const {
  const auto& texts = flows_[messages_[message].flow].texts;
  if (!texts.empty()) return as_bytes(texts[messages_[message].turn % texts.size()]);
  return ByteView(noise_).subspan(message * 257 % noise_windows,
                                  messages_[message].bytes - min_message_bytes);
}

ByteView Traffic::body(FilePiece piece) const {
  const std::size_t left = messages_[piece.file].bytes - piece.number * file_piece_bytes;
  return ByteView(noise_).subspan((piece.file + piece.number) * 257 % noise_windows,
                                  std::min(left, file_piece_bytes));
}

Bytes Traffic::payload(MessageIndex message) const {
  Bytes bytes;
  append_number(bytes, message);
  const ByteView rest = body(message);
  bytes.insert(bytes.end(), rest.begin(), rest.end());
  return bytes;
}

Bytes Traffic::payload(FilePiece piece) const {
  Bytes bytes;
  append_number(bytes, piece.file);
  append_number(bytes, piece.number);
  const ByteView rest = body(piece);
  bytes.insert(bytes.end(), rest.begin(), rest.end());
  return bytes;
}

std::optional<MessageIndex> Traffic::identify(ByteView payload) const {
  const auto message = take_number(payload);
  if (!message || *message >= messages_.size() || messages_[*message].is_file())
    return std::nullopt;
  if (as_text(payload) != as_text(body(*message))) return std::nullopt;
  return message;
}

std::optional<FilePiece> Traffic::identify_piece(ByteView payload) const {
  const auto file = take_number(payload);
  const auto number = take_number(payload);
  if (!file || !number || *file >= messages_.size()) return std::nullopt;
  if (!messages_[*file].is_file() || *number >= messages_[*file].pieces()) return std::nullopt;
  const FilePiece piece{*file, *number};
  if (as_text(payload) != as_text(body(piece))) return std::nullopt;
  return piece;
}

}  // namespace rldp::lab
