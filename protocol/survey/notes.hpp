#pragma once

// What hosts say to each other in a survey. docs/notes.md gives the bytes. Times travel as
// distances from the present, so the codec is told the time.

#include <optional>
#include <variant>

#include "protocol/base/bytes.hpp"
#include "protocol/survey/answer.hpp"

namespace rldp::survey {

/// The asker, and its question's seq.
using QuestionId = std::pair<NodeId, Sequence>;

inline constexpr Duration max_gathering_time = std::chrono::milliseconds(1500);
inline constexpr std::size_t max_receipts = 128;
inline constexpr std::uint32_t max_path_cost = 1U << 20;

/// One node's answer on its way.
struct Entry {
  NodeId node{};
  std::string name;
  /// When it would have come here, had no one held it or the question back.
  Time unheld_arrival;
  std::vector<SurveyedLink> links;
};

/// "I have a way to the asker, and take answers along."
struct Invitation {
  Question question = Question::ping;
  /// When the sender passes on what it has.
  Time leaves_at;
  /// When the question would have come here, had no one held it back.
  Time unheld_arrival;
  /// The frames that its way is expected to take, in sixteenths.
  std::uint32_t cost = 0;
};

struct Bundle {
  ShortId addressee{};
  /// How many entries the sender has passed on, these included.
  std::uint32_t total = 0;
  std::vector<Entry> entries;
};

/// The totals of the bundles that were taken, by their senders.
using Receipts = std::map<ShortId, std::uint32_t>;

struct SurveyNote {
  QuestionId question;
  std::variant<Invitation, Bundle, Receipts> content;
};

Bytes encode(const SurveyNote& note, Time now);
std::optional<SurveyNote> parse_note(ByteView bytes, Time now);
std::size_t size_bound(const Entry& entry);

/// The data of a question whose answers are to be gathered within this time.
Bytes encode_gathering_time(Duration time);
std::optional<Duration> parse_gathering_time(ByteView bytes);

/// An answer as a message to all, which is the only kind that version 0.1 knows.
struct LoneAnswer {
  QuestionId question;
  std::vector<SurveyedLink> links;
};

Bytes encode(const LoneAnswer& answer);
std::optional<LoneAnswer> parse_lone_answer(ByteView bytes);

}  // namespace rldp::survey
