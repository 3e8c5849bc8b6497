#include "cli/decode/body_parts.hpp"

#include <fmt/format.h>

#include <cmath>

#include "lib/client/text.hpp"
#include "protocol/wire/fields.hpp"
#include "protocol/wire/packet.hpp"

namespace rldp::cli {
namespace {

template <typename Value, std::size_t Count>
Json name_among(const std::array<const char*, Count>& names, Value value, std::size_t first = 0) {
  const auto number = static_cast<std::size_t>(value);
  return number - first < Count ? Json(names.at(number - first)) : Json(number);
}

Json channel_json(Channel channel) {
  if (channel >= Channel::files)
    return name_among(std::array{"files", "kept"}, channel, std::size_t{16});
  return name_among(std::array{"application", "tunnel", "control"}, channel);
}

void add_options(Json& part, const MessageOptions& options) {
  if (options.lifetime) part["lifetime_ms"] = wire::whole_ms(*options.lifetime);
  if (options.priority != Priority::normal)
    part["priority"] = priority_names.at(static_cast<std::size_t>(options.priority));
  if (options.latest) part["latest"] = true;
  if (options.receipts) part["receipts"] = true;
  if (options.durable) part["durable"] = true;
}

void add_packet(Json& part, const wire::Packet& packet) {
  if (packet.kind == wire::PacketKind::piece) {
    part.update({{"type", "piece"}, {"message", packet.message}, {"index", packet.index}});
  } else if (packet.kind < wire::PacketKind::piece) {
    const bool is_whole = packet.kind == wire::PacketKind::whole;
    part.update({{"type", is_whole ? "message" : "manifest"}, {"source", packet.source}});
    if (packet.channel != Channel::application) part["channel"] = channel_json(packet.channel);
    if (packet.channel == Channel::application || packet.channel == Channel::control)
      part["topic"] = packet.topic;
    if (!is_whole) part["total_bytes"] = packet.total_bytes;
    if (!packet.to.empty()) part["addressees"] = packet.to.size();
  }
  part["bytes"] = packet.data.size();
  if (packet.data.empty()) return;
  if (packet.channel == Channel::application && is_utf8(as_text(packet.data))) {
    part["text"] = as_text(packet.data);
  } else {
    std::string base64;
    append_base64(base64, as_text(packet.data));
    part["data"] = base64;
  }
}

class PartList {
 public:
  PartList(const wire::Body& body, const FrameOpener& names) : names_(names) {
    if (body.hello) add_hello(*body.hello);
    for (const wire::Row& row : body.rows) add_row(row);
    for (const wire::GenerationRow& row : body.generation_rows) {
      add("generation_row", {{"generation", static_cast<std::uint32_t>(row.generation.id)},
                             {"trigger", names_.name_of(owner_of(row.trigger))},
                             {"terms", row.terms.size()},
                             {"relays", named(row.relays)},
                             {"bytes", row.payload.size()}});
    }
    add_mending(body);
    add_steering(body);
    constexpr std::array note_kinds{"padding", "ping",    "latest", "radio",
                                    "kept",    "measure", "roll"};
    for (const wire::Note& note : body.notes)
      add("note", {{"kind", name_among(note_kinds, note.kind)}, {"bytes", note.bytes.size()}});
  }

  Json take() { return std::move(parts_); }

 private:
  Json& add(const char* type, const Json& fields) {
    parts_.push_back(Json::object({{"type", type}}));
    parts_.back().update(fields);
    return parts_.back();
  }

  Json named(const wire::NodeList& nodes) const {
    Json list = Json::array();
    for (const ShortId node : nodes) list.push_back(names_.name_of(node));
    return list;
  }

  Json stream_json(StreamId stream) const {
    Json object = Json::object({{"source", names_.name_of(owner_of(stream))}});
    if (lane_of(stream) == Lane::pieces) object["stream"] = "pieces";
    return object;
  }

  Json packet_json(PacketId id, Duration age) const {
    Json object = stream_json(id.stream);
    object.update({{"seq", id.seq}, {"age_ms", wire::whole_ms(age)}});
    return object;
  }

  Json ranges_json(StreamId stream, const std::vector<wire::SequenceRange>& ranges) const {
    Json object = stream_json(stream);
    object["ranges"] = Json::array();
    for (const auto& [first, last] : ranges) object["ranges"].push_back({first, last});
    return object;
  }

  void add_hello(const wire::Hello& hello) {
    constexpr std::array modes{"unnamed", "reliable", "paper", "pdp", "flood"};
    const auto share = [](float quality) { return std::round(100.0 * quality) / 100; };
    Json links = Json::array();
    for (const wire::HelloLink& link : hello.links) {
      links.push_back({{"node", names_.name_of(link.node)},
                       {"in", share(link.quality_in)},
                       {"out", share(link.quality_out)}});
    }
    Json& part = add("hello", {{"name", hello.name},
                               {"mode", name_among(modes, hello.mode)},
                               {"mtu", hello.mtu},
                               {hello.base ? "changed_links" : "links", links}});
    if (hello.starting) part["starting"] = true;
    for (const wire::Echo& echo : hello.echoes) part["echoes"].push_back(names_.name_of(echo.node));
  }

  void add_row(const wire::Row& row) {
    const auto packet = row.is_native() ? wire::parse_packet(row.payload) : std::nullopt;
    Json& part = add("row", Json::object());
    if (packet) {
      part.update(packet_json(row.members[0].id, row.members[0].age));
      add_options(part, row.members[0].options.message);
    } else {
      part["type"] = "coded_row";
      for (const wire::Member& member : row.members)
        part["members"].push_back(packet_json(member.id, member.age));
      part["bytes"] = row.payload.size();
    }
    if (row.is_repair) part["repair"] = true;
    part["relays"] = named(row.relays);
    part["carriers"] = named(row.carriers);
    if (packet) add_packet(part, *packet);
  }

  void add_mending(const wire::Body& body) {
    for (const wire::Nack& nack : body.nacks) {
      add("request", ranges_json(nack.stream, nack.ranges))
          .update({{"to", names_.name_of(nack.addressee)},
                   {"horizon_ms", wire::whole_ms(nack.horizon)}});
    }
    for (const wire::Advert& each : body.adverts) add("advert", packet_json(each.id, each.age));
    for (const wire::Advert& each : body.squelches) add("squelch", packet_json(each.id, each.age));
    for (const wire::Perished& each : body.perished)
      add("perished", ranges_json(each.stream, each.ranges));
    for (const wire::Source& each : body.sources)
      add("source", {{"node", to_string(each.node)}, {"name", each.name}});
  }

  void add_steering(const wire::Body& body) {
    for (const wire::CongestionEvent& each : body.congestion)
      add("congestion", {{"class", each.late_class}, {"age_ms", wire::whole_ms(each.age)}});
    for (const wire::SourceLimit& each : body.limits)
      add("source_limit", {{"class", each.traffic_class}, {"bytes_per_s", std::round(each.rate)}});
    for (const wire::Way& way : body.ways) {
      Json& part = add("way", {{"source", names_.name_of(way.source)},
                               {"cost", way.cost},
                               {"audiences", way.wants.size()}});
      if (way.parent) part["parent"] = names_.name_of(*way.parent);
    }
    for (const wire::ReceiptBundle& bundle : body.bundles) {
      Json& part = add("receipts", {{"source", names_.name_of(short_id(bundle.source))},
                                    {"to", names_.name_of(bundle.addressee)}});
      for (const Receipt& receipt : bundle.receipts)
        part["receipts"].push_back({{"node", receipt.source}, {"seq", receipt.seq}});
    }
    for (const wire::BundleTaken& taken : body.bundles_taken)
      add("receipts_taken", Json::object({{"from", names_.name_of(taken.sender)}}));
  }

  const FrameOpener& names_;
  Json parts_ = Json::array();
};

}  // namespace

Json parts_of(const wire::Body& body, const FrameOpener& names) {
  return PartList(body, names).take();
}

}  // namespace rldp::cli
