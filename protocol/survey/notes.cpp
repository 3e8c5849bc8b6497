#include "protocol/survey/notes.hpp"

#include <algorithm>
#include <cmath>

#include "protocol/base/limits.hpp"
#include "protocol/wire/list_codec.hpp"

namespace rldp::survey {
namespace {

using wire::Reader;
using wire::Writer;

enum class Kind : std::uint8_t { invitation = 1, bundle, receipts };

constexpr std::size_t link_bytes = 10;
constexpr double quality_steps = 255;
constexpr Duration max_span = std::chrono::minutes(1);

void write_span(Writer& out, Duration span) {
  out.varint(static_cast<std::uint64_t>(std::clamp(span, Duration{}, max_span).count()));
}

Duration read_span(Reader& in) {
  return Duration(in.varint(static_cast<std::uint64_t>(max_span.count())));
}

void write_link(Writer& out, const SurveyedLink& link) {
  out.fixed(link.node);
  out.fixed(std::lround(link.quality_in * quality_steps), 1);
  out.fixed(std::lround(link.quality_out * quality_steps), 1);
}

SurveyedLink read_link(Reader& in) {
  return {in.fixed<NodeId>(), in.fixed<std::uint8_t>() / quality_steps,
          in.fixed<std::uint8_t>() / quality_steps};
}

void write(Writer& out, const Invitation& invitation, Time now) {
  out.fixed(Kind::invitation);
  out.fixed(invitation.question);
  write_span(out, invitation.leaves_at - now);
  write_span(out, now - invitation.unheld_arrival);
  out.varint(invitation.cost);
}

Invitation read_invitation(Reader& in, Time now) {
  const auto question = in.fixed<Question>();
  in.require(question <= Question::topology);
  return {question, now + std::min(read_span(in), max_gathering_time), now - read_span(in),
          in.varint(max_path_cost)};
}

void write(Writer& out, const Bundle& bundle, Time now) {
  out.fixed(Kind::bundle);
  out.fixed(bundle.addressee);
  out.varint(bundle.total);
  wire::write_list(out, bundle.entries, [&](const Entry& entry) {
    out.fixed(entry.node);
    out.text(entry.name);
    write_span(out, now - entry.unheld_arrival);
    wire::write_list(out, entry.links, [&](const SurveyedLink& link) { write_link(out, link); });
  });
}

Bundle read_bundle(Reader& in, Time now) {
  Bundle bundle{in.fixed<ShortId>(), in.varint<std::uint32_t>(UINT32_MAX)};
  wire::read_list(in, max_survey_answers, bundle.entries, [&] {
    Entry entry{in.fixed<NodeId>(), std::string(in.text(max_name_bytes)), now - read_span(in)};
    wire::read_list(in, max_surveyed_links, entry.links, [&] { return read_link(in); });
    return entry;
  });
  return bundle;
}

void write(Writer& out, const Receipts& receipts, Time /*now*/) {
  out.fixed(Kind::receipts);
  wire::write_list(out, receipts, [&](const auto& receipt) {
    out.fixed(receipt.first);
    out.varint(receipt.second);
  });
}

Receipts read_receipts(Reader& in) {
  Receipts receipts;
  for (std::size_t left = in.varint(max_receipts); left > 0; --left) {
    const auto sender = in.fixed<ShortId>();
    receipts[sender] = in.varint<std::uint32_t>(UINT32_MAX);
  }
  return receipts;
}

}  // namespace

Bytes encode(const SurveyNote& note, Time now) {
  Bytes bytes;
  Writer out(bytes);
  out.fixed(note.question.first);
  out.varint(note.question.second);
  std::visit([&](const auto& content) { write(out, content, now); }, note.content);
  return bytes;
}

std::optional<SurveyNote> parse_note(ByteView bytes, Time now) {
  Reader in(bytes);
  SurveyNote note{QuestionId{in.fixed<NodeId>(), in.varint(~Sequence{0})}};
  switch (in.fixed<Kind>()) {
    case Kind::invitation:
      note.content = read_invitation(in, now);
      break;
    case Kind::bundle:
      note.content = read_bundle(in, now);
      break;
    case Kind::receipts:
      note.content = read_receipts(in);
      break;
    default:
      return std::nullopt;
  }
  if (!in.ok()) return std::nullopt;
  return note;
}

std::size_t size_bound(const Entry& entry) {
  constexpr std::size_t lengths_and_time = 1 + 4 + 2;
  return sizeof entry.node + lengths_and_time + entry.name.size() + link_bytes * entry.links.size();
}

Bytes encode_gathering_time(Duration time) {
  Bytes bytes;
  Writer out(bytes);
  write_span(out, time);
  return bytes;
}

std::optional<Duration> parse_gathering_time(ByteView bytes) {
  Reader in(bytes);
  const Duration time = std::min(read_span(in), max_gathering_time);
  if (!in.ok()) return std::nullopt;
  return time;
}

Bytes encode(const LoneAnswer& answer) {
  Bytes bytes;
  Writer out(bytes);
  out.fixed(answer.question.first);
  out.fixed(answer.question.second);
  for (const SurveyedLink& link : answer.links) write_link(out, link);
  return bytes;
}

std::optional<LoneAnswer> parse_lone_answer(ByteView bytes) {
  Reader in(bytes);
  LoneAnswer answer{QuestionId{in.fixed<NodeId>(), in.fixed<Sequence>()}};
  if (!in.ok()) return std::nullopt;
  const ByteView rest = in.rest();
  Reader links(rest);
  answer.links.resize(std::min(rest.size() / link_bytes, max_surveyed_links));
  for (SurveyedLink& link : answer.links) link = read_link(links);
  return answer;
}

}  // namespace rldp::survey
