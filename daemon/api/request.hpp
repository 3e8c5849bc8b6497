#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "daemon/files/file_parts.hpp"
#include "daemon/state/keeper.hpp"
#include "lib/radio/wlan.hpp"
#include "protocol/engine/engine.hpp"
#include "protocol/survey/answer.hpp"

namespace rldp::daemon {

struct SendRequest {
  std::string topic;
  std::string data;
  bool progress = false;
  MessageOptions options;
  /// When the application sent it, by its own word.
  std::optional<Time> sent_at;
  // The service sets the rest, when it sends a part of a file.
  Channel channel = Channel::application;
  /// Follow `seq` in the reply.
  std::string reply_fields;
  std::optional<FilePart> piece;
};

/// What a durable send becomes while its reply waits for the disk.
struct UnwrittenSend {
  Sequence seq = 0;
  std::string reply;
  std::optional<FilePart> piece;
};

struct PutRequest {
  FileId file;
  FileDescription description;
  MessageOptions options;
};

struct PutPieceRequest {
  FileHash hash{};
  PieceIndex index = 0;
  std::string data;
};

struct FilesRequest {
  std::optional<std::string> topic;
};

struct GetPieceRequest {
  FileHash hash{};
  PieceIndex index = 0;
};

struct SubscribeRequest {
  std::optional<std::string> topic;
  bool ordered = false;
  bool current = false;
  bool clock = false;
  std::optional<Cursor> after;
};

struct UnsubscribeRequest {
  std::optional<std::string> topic;
};

enum class Report : std::uint8_t { status, neighbors, generations, stats, traffic, measurement };

struct ReportRequest {
  Report report = Report::status;
  /// Adds what each counter means.
  bool describe = false;
  /// The service sets it, when a MeasureRequest has been carried out.
  measure::Measurement measurement;
};

struct MeasureRequest {};

struct SurveyRequest {
  Question question = Question::ping;
  Duration wait{};
};

struct NodesRequest {};

struct ForgetRequest {
  /// A name or an id.
  std::string node;
};

struct IgnoreRequest {
  std::vector<radio::MacAddress> addresses;
};

/// Why a request is not carried out.
struct Refusal {
  std::string_view code;
  std::string message;
};

/// One line from a client, checked against every limit.
struct Request {
  /// The client's "id" as JSON, or empty.
  std::string id;
  std::variant<Refusal, SendRequest, SubscribeRequest, UnsubscribeRequest, ReportRequest,
               SurveyRequest, IgnoreRequest, UnwrittenSend, PutRequest, PutPieceRequest,
               FilesRequest, GetPieceRequest, MeasureRequest, NodesRequest, ForgetRequest>
      body;
  /// When its last byte came, or else its `sent_at`. A lifetime counts from here.
  Time read_at;
};

Request parse_request(std::string_view line);

/// For a message that only a lowered memory limit forbids.
Refusal too_large_for(MemoryLimit limit);

/// A reply's line. `fields` is a JSON object whose members follow "ok" and "id".
std::string reply_line(std::string_view id, std::string_view fields = "{}");
std::string reply_line(std::string_view id, const Refusal& refusal);

}  // namespace rldp::daemon
