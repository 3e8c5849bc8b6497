#include "daemon/tunnel/topics.hpp"

#include "protocol/wire/cursor.hpp"

namespace rldp::daemon {
namespace {

enum class TopicKind : std::uint8_t { flow_place = 1, gateway_echo };

constexpr std::uint64_t highest_place = std::uint64_t{1} << 62;

}  // namespace

std::string to_topic(const FlowPlace& place) {
  Bytes topic;
  wire::Writer out(topic);
  out.fixed(TopicKind::flow_place);
  out.varint(place.flow);
  out.varint(place.datagram);
  return std::string(as_text(topic));
}

std::string to_topic(const GatewayEcho& echo) {
  Bytes topic;
  wire::Writer out(topic);
  out.fixed(TopicKind::gateway_echo);
  out.fixed(echo.gateway);
  out.fixed(echo.announced.time_since_epoch().count());
  return std::string(as_text(topic));
}

TunnelTopic read_topic(std::string_view topic) {
  wire::Reader in(as_bytes(topic));
  const auto kind = in.fixed<TopicKind>();
  TunnelTopic read;
  if (kind == TopicKind::flow_place) {
    read = FlowPlace{in.varint(highest_place), in.varint(highest_place)};
  } else if (kind == TopicKind::gateway_echo) {
    read = GatewayEcho{in.fixed<NodeId>(), Time{Duration{in.fixed<Duration::rep>()}}};
  }
  return in.ok() ? read : TunnelTopic{};
}

}  // namespace rldp::daemon
