// Files on the socket of one node.

#include <sodium.h>

#include "lib/client/text.hpp"
#include "tests/daemon/keeping_node.hpp"

namespace rldp::daemon {
namespace {

using testing::IsEmpty;

class FileRequests : public KeepingNode {
 protected:
  std::string hash() const {
    FileHash bytes{};
    crypto_generichash(bytes.data(), bytes.size(), as_bytes(content).data(), content.size(),
                       nullptr, 0);
    return to_hex(bytes);
  }

  Json put(const Json& fields = Json::object()) {
    Json request{{"op", "put"}, {"hash", hash()}, {"size", content.size()}, {"name", "map"}};
    request.update(fields);
    return ask(request);
  }

  std::string piece(std::size_t index) const {
    return content.substr(index * piece_bytes, piece_bytes);
  }

  /// Returns the error, if any.
  std::string put_piece(std::size_t index, const std::optional<std::string>& bytes = {}) {
    std::string data;
    append_base64(data, bytes ? *bytes : piece(index));
    return ask({{"op", "put_piece"}, {"hash", hash()}, {"index", index}, {"data", data}})
        .value("error", "");
  }

  void put_all(const Json& fields = Json::object()) {
    put(fields);
    for (const std::size_t index : {0U, 1U, 2U}) ASSERT_EQ(put_piece(index), "");
  }

  /// Each `held` that a new watcher is told.
  std::vector<std::size_t> held(const std::string& topic = "") {
    std::vector<std::size_t> told;
    for (const Json& line : lines(open({{"op", "files"}, {"topic", topic}}))) {
      if (line.contains("event")) told.push_back(line["held"]);
    }
    return told;
  }

  std::string content = std::string(piece_bytes, 'a') + std::string(piece_bytes, 'b') + "end";
};

TEST_F(FileRequests, APutResumesAfterARestartAndIsReadBack) {
  EXPECT_EQ(put()["missing"].dump(), "[[0,2]]");
  EXPECT_EQ(put_piece(1), "");
  restart();
  EXPECT_EQ(held().back(), piece_bytes);
  Session& subscriber = open({{"op", "subscribe"}, {"after", 0}});
  EXPECT_EQ(put()["missing"].dump(), "[[0,0],[2,2]]");
  EXPECT_EQ(put_piece(2) + put_piece(0), "");
  EXPECT_EQ(held().back(), content.size());
  EXPECT_THAT(held("other"), IsEmpty());
  for (const std::size_t index : {0U, 1U, 2U}) {
    const Json reply = ask({{"op", "get_piece"}, {"hash", hash()}, {"index", index}});
    EXPECT_TRUE(from_base64(reply.value("data", "")) == piece(index));
  }
  EXPECT_EQ(lines(subscriber).size(), 1);
}

TEST_F(FileRequests, PiecesAreSentAgainOnlyForAWiderAudienceOrALongerLife) {
  put_all({{"to", {"a", "b"}}, {"lifetime_ms", 3'600'000}});
  EXPECT_THAT(held(), IsEmpty());
  EXPECT_EQ(ask({{"op", "get_piece"}, {"hash", hash()}, {"index", 0}})["error"], "not_held");
  EXPECT_EQ(put({{"to", {"b"}}, {"lifetime_ms", 3'600'000}})["missing"].dump(), "[]");
  EXPECT_EQ(put({{"to", {"b"}}})["missing"].dump(), "[[0,2]]");
  EXPECT_EQ(put({{"lifetime_ms", 3'600'000}})["missing"].dump(), "[[0,2]]");
}

TEST_F(FileRequests, WrongBytesNeverMakeAWholeFileAndCanBeReplaced) {
  put();
  EXPECT_EQ(put_piece(0) + put_piece(1), "");
  EXPECT_EQ(put_piece(2, "END"), "hash_mismatch");
  EXPECT_LT(held().back(), content.size());
  restart();
  put_all();
  EXPECT_EQ(held().back(), content.size());
}

TEST_F(FileRequests, AnEmptyFileIsWholeAtOnce) {
  EXPECT_EQ(put({{"size", 0}})["error"], "hash_mismatch");
  content.clear();
  EXPECT_EQ(put()["missing"].dump(), "[]");
  EXPECT_THAT(held(), testing::ElementsAre(0));
}

TEST_F(FileRequests, BadRequestsAreRefused) {
  EXPECT_EQ(put_piece(0), "bad_request");
  EXPECT_EQ(put({{"size", quota_bytes + 1}})["error"], "too_large");
  for (const Json& fields : {Json{{"size", -1}}, Json{{"size", 0.5}}, Json{{"hash", "abc"}},
                             Json{{"hash", std::string(64, 'g')}}, Json{{"name", ""}}}) {
    EXPECT_EQ(put(fields)["error"], "bad_request") << fields;
  }
  put();
  EXPECT_EQ(put_piece(3, "x"), "bad_request");
  EXPECT_EQ(put_piece(0, "short"), "bad_request");
}

TEST(FileParts, OnlyAPieceThatItsFileHasIsRead) {
  const FileId file{{1}, piece_bytes + 1};
  EXPECT_EQ(read_part(topic_of({file, 1})).value().index, 1);
  EXPECT_FALSE(read_part(topic_of({file, 2})));
  EXPECT_FALSE(read_part(topic_of({{{1}, max_file_bytes + 1}, std::nullopt})));
  EXPECT_FALSE(read_part(topic_of({file, 1}).substr(0, 20)));
}

}  // namespace
}  // namespace rldp::daemon
