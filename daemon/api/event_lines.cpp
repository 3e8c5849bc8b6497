#include "daemon/api/event_lines.hpp"

#include <fmt/format.h>

#include <utility>

#include "lib/client/lines.hpp"
#include "lib/client/text.hpp"

namespace rldp::daemon {
namespace {

std::string json_string(std::string_view bytes) {
  std::string text;
  append_json_string(text, bytes);
  return text;
}

client::Gap loss_of(const Message& message, client::Gap::Cause cause) {
  return {cause, message.source, to_string(message.node), message.seq, message.seq, 1};
}

}  // namespace

Time end_of_life(const MessageOptions& options, Time born) {
  if (options.lifetime) return born + *options.lifetime;
  return options.latest ? born + default_latest_lifetime : never;
}

std::shared_ptr<const Line> line_of(const Message& message, LineMemory& memory, Time now,
                                    std::optional<Cursor> cursor,
                                    std::optional<Cursor> resume_after) {
  const Time born = message.born == long_ago ? now : message.born;
  EventTerms terms{.loss = loss_of(message, client::Gap::Cause::slow_subscriber),
                   .born = born,
                   .lifetime = message.options.lifetime,
                   .expires = end_of_life(message.options, born)};
  if (message.options.latest) terms.value_key = {message.node, message.topic};
  std::string text = client::message_start(
      {message.topic, message.source, to_string(message.node), message.seq, as_text(message.data)},
      memory.limit.scaled(client::max_line_bytes));
  if (cursor) text += fmt::format(R"(,"cursor":{})", *cursor);
  if (resume_after) text += fmt::format(R"(,"resume_after":{})", *resume_after);
  return std::make_shared<Line>(memory, std::move(text), std::move(terms));
}

std::shared_ptr<const Line> line_of(const Gap& gap, LineMemory& memory) {
  std::string node = to_string(gap.node);
  const bool never_heard = gap.source.empty() && static_cast<std::uint32_t>(gap.node) == 0;
  if (never_heard) node.resize(client::node_prefix_digits);
  const client::Gap told{client::Gap::Cause::network, gap.source, node, gap.first, gap.last,
                         gap.last - gap.first + 1};
  return std::make_shared<const Line>(memory, client::event_line(told), EventTerms{.loss = told});
}

std::shared_ptr<const Line> quota_gap_line(const Message& message, Cursor cursor,
                                           LineMemory& memory) {
  std::string text = fmt::format(
      R"({{"event":"gap","cause":"quota","source":{0},"node":"{1}","first":{2},"last":{2},)"
      R"("count":1,"topic":{3},"cursor":{4}}})"
      "\n",
      json_string(message.source), to_string(message.node), message.seq, json_string(message.topic),
      cursor);
  return std::make_shared<const Line>(
      memory, std::move(text), EventTerms{.loss = loss_of(message, client::Gap::Cause::network)});
}

std::string line_of(const FileListing& listing) {
  return fmt::format(
      R"({{"event":"file","hash":"{}","name":{},"size":{},"held":{},"piece_bytes":{},"topic":{},)"
      R"("source":{}}})"
      "\n",
      to_hex(listing.file.hash), json_string(listing.description.name), listing.file.size,
      listing.held, piece_bytes, json_string(listing.description.topic),
      json_string(listing.source));
}

}  // namespace rldp::daemon
