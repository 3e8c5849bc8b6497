#include "lib/client/text.hpp"

#include <gmock/gmock.h>
#include <sodium.h>

#include <nlohmann/json.hpp>

#include "lib/client/lines.hpp"
#include "protocol/base/random.hpp"

namespace rldp {
namespace {

/// Mostly the bytes at which UTF-8's rules change.
std::string awkward_bytes(Random& random) {
  constexpr std::string_view edges =
      "a\"\\\n\x1b\x7f\x80\x8f\x90\x9f\xa0\xae\xbf\xc1\xc2\xdf\xe0\xe2\xed\xef\xf0\xf4\xf5";
  std::string bytes(random.below(6), '\0');
  for (char& byte : bytes) {
    byte =
        random.chance(0.9) ? edges[random.below(edges.size())] : static_cast<char>(random.bits());
  }
  return bytes;
}

TEST(Text, AgreesWithTheJsonLibraryOnUtf8AndEscapes) {
  Random random(seed_from(1));
  for (int trial = 0; trial < 20'000; ++trial) {
    const std::string bytes = awkward_bytes(random);
    const auto kept = nlohmann::json::parse(
        nlohmann::json(bytes).dump(-1, ' ', false, nlohmann::json::error_handler_t::ignore));
    ASSERT_EQ(is_utf8(bytes), kept == bytes) << printable(bytes);
    std::string quoted;
    append_json_string(quoted, bytes);
    ASSERT_EQ(printable(quoted), quoted);
    ASSERT_EQ(nlohmann::json::parse(quoted) == bytes, is_utf8(bytes)) << quoted;
  }
}

TEST(Text, PrintableEscapesOnlyWhatCouldControlATerminal) {
  EXPECT_EQ(printable("grüß 日本 🙂"), "grüß 日本 🙂");
  EXPECT_EQ(printable("\x1b[2J\r\n\x7f\xc2\x9b\xe2\x80\xa8\xff"),
            R"(\x1b[2J\r\n\x7f\u009b\u2028\xff)");
}

TEST(Text, Base64AgreesWithLibsodium) {
  Random random(seed_from(2));
  for (int trial = 0; trial < 1000; ++trial) {
    const std::string bytes = awkward_bytes(random);
    std::array<char, 16> expected{};
    sodium_bin2base64(expected.data(), expected.size(),
                      reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
                      sodium_base64_VARIANT_ORIGINAL);
    std::string text;
    append_base64(text, bytes);
    ASSERT_EQ(text, expected.data());
    ASSERT_EQ(from_base64(text), bytes);
    ASSERT_EQ(from_base64(text.substr(0, text.find('='))), bytes);
  }
  for (const char* bad : {"A", "====", "A===", "AA=A", "AA A", "AA==AA==", "-_-_"}) {
    EXPECT_EQ(from_base64(bad), std::nullopt) << bad;
  }
}

TEST(Lines, TextThatEscapesWouldMakeTooLongGoesAsData) {
  const std::string zeros(std::size_t{8} << 20, '\0');
  const std::string line =
      client::message_start({"t", "pi", "00", 1, zeros}) + client::message_end({});
  EXPECT_LE(line.size(), client::max_line_bytes);
  EXPECT_TRUE(std::get<client::Message>(client::parse_line(line).value().event).data == zeros);
}

}  // namespace
}  // namespace rldp
