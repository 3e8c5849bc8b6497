#include "daemon/api/request_json.hpp"

#include <gtest/gtest.h>

#include <string>
#include <vector>

namespace rldp::daemon {
namespace {

/// A discarded value for a line that is refused.
nlohmann::json read_or_discarded(const std::string& line) {
  try {
    return parse_object(line);
  } catch (const Refusal&) {
    return nlohmann::json::value_t::discarded;
  }
}

TEST(RequestJson, ALongStringReadsAsTheParserAloneWouldReadIt) {
  const std::string filler(5000, 'A');
  const std::vector<std::string> oddities{"",     "\\n", "\\\"", "\\\\", "\\u00e9", "\xc3\xa9",
                                          "\xff", "\t",  "\x7f", "\\x",  "[[{",     "\""};
  const std::vector<std::pair<std::string, std::string>> surroundings{
      {R"({"op":"send","data":")", R"("})"},
      {R"({"text" : ")", R"(" , "op":"send","topic":"AAAAAAAAAAAA"})"},
      {R"({"a":"\\","b":"\"","text":")", R"(","z":"\u0041"})"},
      {R"({"id":[")", R"("],"text":"AAAAA"})"},
      {R"({")", R"(":"AAA"})"},
      {R"({"text":")", R"(","text":"AAAA"})"},
      {R"({"text":"A","text":")", R"("})"},
      {R"({"a":")" + filler + R"(","text":")", R"("})"},
      {R"({"a":")" + filler + R"(","text":")" + filler, R"("})"},
      {R"({"text":")", R"(",})"},
      {R"({"text":")", ""},
      {R"([")", R"("])"}};
  for (const auto& [before, after] : surroundings) {
    for (const std::string& oddity : oddities) {
      for (const std::string& string : {oddity + filler, filler + oddity}) {
        const std::string line = std::string(before).append(string).append(after);
        const auto expected = nlohmann::json::parse(line, nullptr, false);
        const auto read = read_or_discarded(line);
        EXPECT_TRUE(expected.is_object() ? read == expected : read.is_discarded())
            << before.substr(0, 30) << " with " << oddity << " and " << after;
      }
    }
  }
}

}  // namespace
}  // namespace rldp::daemon
