#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>
#include <map>

#include "cli/commands.hpp"
#include "cli/decode/body_parts.hpp"
#include "cli/decode/capture_file.hpp"
#include "cli/exit_status.hpp"
#include "cli/terminal.hpp"
#include "lib/client/text.hpp"
#include "lib/config/key_file.hpp"

namespace rldp::cli {
namespace {

constexpr std::size_t longest_shown_text = 72;

struct ClosedWords {
  const char* code;
  const char* text;
};

ClosedWords words_for(Closed reason) {
  constexpr auto words = std::to_array<ClosedWords>({
      {"other_key", "sealed under another key"},
      {"unknown_sender", "from a sender of which no hello has been seen"},
      {"other_version", "of another wire version"},
      {"damaged", "damaged, or sealed under another key"},
      {"malformed", "well sealed, but malformed"},
      {"cut", "cut short by the capture's snapshot length"},
      {"fragment", "a fragment"},
  });
  return words.at(static_cast<std::size_t>(reason));
}

Json frame_json(const CapturedFrame& frame, const OpenedFrame& opened, const FrameOpener& names) {
  Json object{{"frame", frame.number},
              {"time_s", frame.time_s},
              {"address", fmt::format("{:02x}", fmt::join(frame.station, ":"))},
              {"bytes", frame.bytes.size()}};
  if (opened.header) object["sender"] = names.name_of(short_id(opened.header->sender));
  if (opened.header && opened.body) {
    object.update({{"node", to_string(opened.header->sender)},
                   {"counter", opened.header->counter},
                   {"parts", parts_of(*opened.body, names)}});
  } else if (opened.reason == Closed::fragment) {
    object["fragment"] = true;
  } else {
    object["error"] = words_for(opened.reason).code;
  }
  return object;
}

/// Texts are quoted unless they are one plain word.
std::string value_text(const Json& value) {
  std::vector<std::string> items;
  if (value.is_array()) {
    for (const Json& item : value) items.push_back(value_text(item));
    return fmt::format("[{}]", fmt::join(items, ", "));
  }
  if (value.is_object()) {
    for (const auto& field : value.items()) {
      const bool is_empty_list = field.value().is_array() && field.value().empty();
      if (field.key() == "type" || field.key() == "data" || is_empty_list) continue;
      items.push_back(field.value() == true ? field.key()
                                            : field.key() + '=' + value_text(field.value()));
    }
    return fmt::to_string(fmt::join(items, " "));
  }
  if (!value.is_string()) return value.dump();
  const auto whole = value.get<std::string>();
  std::string text = whole.substr(0, longest_shown_text);
  while (is_utf8(whole) && !is_utf8(text)) text.pop_back();
  const bool is_word = !text.empty() && text.find_first_of(" \",=[]") == std::string::npos;
  const char* quote = is_word ? "" : "\"";
  return quote + printable(text) + quote + (text.size() < whole.size() ? "..." : "");
}

std::string frame_text(const Json& frame, Closed reason, double start_s) {
  std::string text =
      fmt::format("{:>5} {:10.6f}  {}, {} bytes", frame.at("frame").dump(),
                  number_at(frame, "time_s") - start_s,
                  value_text(frame.value("sender", frame.at("address"))), frame.at("bytes").dump());
  if (!frame.contains("parts")) return fmt::format("{}: {}\n", text, words_for(reason).text);
  for (const Json& part : frame.at("parts"))
    text += fmt::format("\n{:20}{} {}", "", text_at(part, "type"), value_text(part));
  return text + '\n';
}

KeyRing keys_for(const DecodeCommand& command) {
  Settings settings{.open = command.open, .key_files = command.key_files};
  if (settings.open || !settings.key_files.empty()) return read_keys(settings);
  // The lab leaves its key beside its capture.
  const std::string beside = command.capture + ".key";
  if (std::error_code error; !command.config && std::filesystem::exists(beside, error)) {
    settings.key_files = {beside};
  } else {
    const GivenSettings file = read_config_file(command.config);
    settings = {.open = file.open.value_or(false), .key_files = file.key_files};
  }
  return read_keys(settings);
}

/// Says what could not be read, and returns whether that is a failure.
bool tell_troubles(const CaptureFile& capture, std::uint64_t opened,
                   const std::map<Closed, std::uint64_t>& closed) {
  if (opened == 0 && closed.contains(Closed::other_key)) {
    complain(
        "the key is wrong: no frame opens with it; give the network's key with --key-file, or "
        "--open if it has none");
  } else {
    for (const auto& [reason, count] : closed) {
      complain(fmt::format("{} frame{} {}{}", count, count == 1 ? " is" : "s are",
                           words_for(reason).text,
                           reason == Closed::cut ? "; capture again with `tcpdump -s 0`" : ""));
    }
  }
  if (!capture.damage().empty()) {
    complain(fmt::format("the file is {} after frame {} ({}); all before that is shown",
                         capture.damage().starts_with("truncated") ? "cut short" : "damaged",
                         capture.frames_read(), capture.damage()));
    return true;
  }
  if (opened == 0 && closed.empty()) {
    complain(fmt::format(
        "none of the capture's {} frames is rldp's; capture on the radio or wire that rldpd uses",
        capture.frames_read()));
  }
  return opened == 0;
}

}  // namespace

int decode(const Globals& globals, const DecodeCommand& command) {
  FrameOpener opener(keys_for(command).keys);
  // Only a hello tells a sender's whole id, and it may come after that sender's other frames.
  if (std::error_code error; std::filesystem::is_regular_file(command.capture, error)) {
    CaptureFile preview(command.capture);
    while (const auto frame = preview.next()) opener.open(frame->bytes);
    opener.rewind();
  }
  CaptureFile capture(command.capture);
  std::optional<double> start_s;
  std::uint64_t opened_count = 0;
  std::map<Closed, std::uint64_t> closed;
  while (const auto frame = capture.next()) {
    const OpenedFrame opened =
        frame->is_cut ? OpenedFrame{.reason = Closed::cut} : opener.open(frame->bytes);
    ++(opened.body || opened.reason == Closed::fragment ? opened_count : closed[opened.reason]);
    if (!start_s) start_s = frame->time_s;
    const Json object = frame_json(*frame, opened, opener);
    print(globals.json ? object.dump(-1, ' ', true, Json::error_handler_t::replace) + '\n'
                       : frame_text(object, opened.reason, *start_s));
  }
  return tell_troubles(capture, opened_count, closed) ? exit_failure : exit_ok;
}

}  // namespace rldp::cli
