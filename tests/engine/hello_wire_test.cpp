#include <gmock/gmock.h>

#include "protocol/wire/hello.hpp"

namespace rldp::wire {
namespace {

Bytes bytes_of(const Hello& hello) {
  Bytes bytes;
  Writer out(bytes);
  write(out, hello);
  return bytes;
}

std::optional<Hello> hello_from(ByteView bytes) {
  Reader in(bytes);
  Hello hello;
  read(in, hello);
  return in.ok() ? std::optional(hello) : std::nullopt;
}

TEST(HelloWire, AnOrdinaryHelloIsTheFirstVersionsAndTwoBytes) {
  Hello hello{.mtu = 1500, .name = "pi", .links = {{ShortId{2}, 1, 1}}};
  Bytes expected = bytes_of(hello);
  expected.insert(expected.end(), {1, 7});
  hello.abilities = extensible;
  hello.version = 7;
  EXPECT_EQ(bytes_of(hello), expected);
}

TEST(HelloWire, HasTheDocumentedBytesAndPassesOverUnknownFields) {
  const Hello hello{.challenge = Challenge{9},
                    .mtu = 1500,
                    .name = "a",
                    .links = {{ShortId{2}, 0, 0}},
                    .mode = Mode::reliable,
                    .abilities = extensible,
                    .slowdown = 3,
                    .version = 5,
                    .base = 4,
                    .sightings = {{NodeId{6}, "b", std::chrono::milliseconds(600)}},
                    .list_requests = {ShortId{8}},
                    .echo_requests = {ShortId{10}}};
  // clang-format off
  Bytes bytes{0x1C, 0, 0, 0, 9, 0x05, 0xDC, 0, 1, 'a', 1, 0, 0, 0, 2, 0, 0,
              1, 5, 4,
              1, 12, 1, 0, 0, 0, 0, 0, 0, 0, 6, 1, 'b', 3,
              3, 5, 1, 0, 0, 0, 8,
              4, 5, 1, 0, 0, 0, 10};
  // clang-format on
  EXPECT_EQ(bytes_of(hello), bytes);

  bytes.insert(bytes.begin() + 20, {99, 2, 0xFF, 0xFF});
  const Hello parsed = hello_from(bytes).value();
  EXPECT_EQ(parsed.slowdown, 3);
  EXPECT_EQ(parsed.base, 4);
  EXPECT_EQ(parsed.sightings.at(0).age, std::chrono::milliseconds(750));
  EXPECT_EQ(parsed.echo_requests, hello.echo_requests);
  bytes.pop_back();
  EXPECT_FALSE(hello_from(bytes));
}

TEST(HelloWire, LinksBeyondTheFirstVersionsBoundGoWhereItDoesNotRead) {
  Hello hello{.mtu = 1500, .links = std::vector<HelloLink>(max_hello_links, {ShortId{2}, 1, 1})};
  const Bytes first_version = bytes_of(hello);
  EXPECT_EQ(hello_from(first_version).value().links.size(), 192);
  hello.abilities = extensible;
  const Bytes bytes = bytes_of(hello);
  EXPECT_TRUE(std::equal(first_version.begin(), first_version.end(), bytes.begin()));
  EXPECT_EQ(hello_from(bytes).value().links.size(), max_hello_links);
  hello.links.emplace_back();
  EXPECT_FALSE(hello_from(bytes_of(hello)));
}

}  // namespace
}  // namespace rldp::wire
