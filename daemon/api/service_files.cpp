// The service's requests about files. A put and its pieces become durable sends.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "daemon/api/event_lines.hpp"
#include "daemon/api/refusals.hpp"
#include "daemon/api/service.hpp"
#include "lib/client/text.hpp"

namespace rldp::daemon {
namespace {

Refusal hash_mismatch() {
  return {"hash_mismatch",
          "the file's bytes do not give its hash, which is BLAKE2b-256; if the file was changing, "
          "put it again"};
}

Refusal not_held() {
  return {"not_held", R"(this node does not hold that piece; wait until "files" shows it whole)"};
}

std::string missing_fields(const std::vector<bool>& missing) {
  std::string ranges;
  for (std::size_t index = 0; index < missing.size(); ++index) {
    if (!missing[index]) continue;
    const std::size_t first = index;
    while (index + 1 < missing.size() && missing[index + 1]) ++index;
    ranges += fmt::format("{}[{},{}]", ranges.empty() ? "" : ",", first, index);
  }
  return fmt::format(R"(,"piece_bytes":{},"missing":[{}])", piece_bytes, ranges);
}

}  // namespace

bool Service::carry_out(Session& session, Request& request, const PutRequest& put, Time now) {
  auto& puts = session.files.puts;
  if (!keeper_.has_store()) return refuse(session, request, no_state(keeper_));
  if (put.file.size > keeper_.quota_bytes()) {
    return refuse(session, request,
                  {"too_large", fmt::format("the file has {} bytes, and this node's quota is {}; "
                                            "raise --state-quota on every node that is to hold it",
                                            put.file.size, keeper_.quota_bytes())});
  }
  if (puts.size() >= FileSession::max_open && !puts.contains(put.file.hash)) {
    return refuse(session, request,
                  {"too_many_files", "too many of this connection's puts lack pieces; finish one"});
  }
  const FileState state = files_.state_of(put.file);
  if (state == FileState::unchecked) return false;
  if (state == FileState::wrong && put.file.size == 0) {
    return refuse(session, request, hash_mismatch());
  }
  FileSession::Put open{put.file, put.options, files_.missing(put.file, put.options, now)};
  open.options.receipts = false;
  open.missing_count = static_cast<std::size_t>(std::ranges::count(open.missing, true));
  SendRequest send{.topic = topic_of({put.file, std::nullopt}),
                   .data = data_of(put.description),
                   .options = put.options,
                   .channel = Channel::files,
                   .reply_fields = missing_fields(open.missing)};
  puts.erase(put.file.hash);
  if (open.missing_count > 0) puts.emplace(put.file.hash, std::move(open));
  request.body = std::move(send);
  return false;
}

bool Service::carry_out(Session& session, Request& request, PutPieceRequest& piece, Time) {
  const auto open = session.files.puts.find(piece.hash);
  if (open == session.files.puts.end()) {
    return refuse(session, request,
                  {"bad_request", R"(no "put" on this connection lacks pieces of that hash; send )"
                                  R"("put" first, and then the pieces that it names as missing)"});
  }
  const FileSession::Put& put = open->second;
  if (piece.index >= put.file.piece_count() ||
      piece.data.size() != put.file.bytes_of(piece.index)) {
    return refuse(session, request,
                  {"bad_request", fmt::format("this file's pieces are numbered from 0 to {}, and "
                                              "all but the last have {} bytes",
                                              put.file.piece_count() - 1, piece_bytes)});
  }
  if (!put.missing[piece.index]) return answer(session, request);
  const FilePart part{put.file, piece.index};
  SendRequest send{.topic = topic_of(part),
                   .data = std::move(piece.data),
                   .options = put.options,
                   .channel = Channel::files,
                   .piece = part};
  request.body = std::move(send);
  return false;
}

bool Service::finish_piece(Session& session, const Request& request, const FilePart& piece) {
  FileSession::Put& put = session.files.puts.at(piece.file.hash);
  if (put.missing_count > 1) {
    --put.missing_count;
    put.missing[piece.index.value_or(0)] = false;
    return answer(session, request);
  }
  const FileState state = files_.state_of(piece.file);
  if (state == FileState::unchecked) return false;
  session.files.puts.erase(piece.file.hash);
  if (state == FileState::whole) return answer(session, request);
  if (state == FileState::wrong) return refuse(session, request, hash_mismatch());
  return refuse(session, request,
                {"store_full",
                 "some of the file's pieces have left the store meanwhile; raise --state-quota, or "
                 "give the file a longer lifetime, and put it again"});
}

bool Service::carry_out(Session& session, Request& request, const FilesRequest& wish, Time) {
  auto& watches = session.files.watches;
  if (!keeper_.has_store()) return refuse(session, request, no_state(keeper_));
  if (watches.size() >= FileSession::max_open && !watches.contains(wish.topic)) {
    return refuse(
        session, request,
        {"too_many_topics", "a connection watches too many topics; name none to get all"});
  }
  if (!session.hung_up) watches[wish.topic] = 0;
  return answer(session, request);
}

bool Service::carry_out(Session& session, Request& request, const GetPieceRequest& get, Time now) {
  PendingRead<Bytes>& read = session.files.piece;
  if (!keeper_.has_store()) return refuse(session, request, no_state(keeper_));
  if (!read) {
    const auto piece = files_.find_piece(get.hash, get.index);
    if (!piece) return refuse(session, request, not_held());
    if (keeper_.can_read()) read = keeper_.read_data(*piece, now);
    return false;
  }
  if (!read->is_done) return false;
  const auto done = std::exchange(read, nullptr);
  const auto& data = done->value;
  if (!data) return refuse(session, request, not_held());
  std::string fields = R"({"data":")";
  append_base64(fields, as_text(*data));
  return answer(session, request, fields + "\"}");
}

// A watcher that reads slowly is told of fewer steps, and always of the last.
void Service::tell_files(Session& session) {
  for (auto& [topic, seen] : session.files.watches) {
    while (session.unsent_lines.is_short()) {
      const auto listings = files_.next_change(seen);
      if (!listings) break;
      for (const FileListing& listing : *listings) {
        if (topic && *topic != listing.description.topic) continue;
        session.unsent_lines.add_reply(line_of(listing));
      }
    }
  }
}

void Service::confirm_files(Time now) {
  while (const auto file = files_.poll_confirmation()) {
    if (file->message->node == engine_.id()) continue;
    const auto watchers = std::ranges::count_if(
        sessions_, [&](const Session& session) { return session.files.is_watching(file->topic); });
    engine_.confirm(*file->message, static_cast<unsigned>(watchers), now);
  }
}

}  // namespace rldp::daemon
