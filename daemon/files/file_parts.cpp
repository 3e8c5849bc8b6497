#include "daemon/files/file_parts.hpp"

#include <sodium.h>

#include <algorithm>

#include "protocol/base/limits.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp::daemon {
namespace {

enum class PartKind : std::uint8_t { description, piece };

}  // namespace

PieceIndex FileId::piece_count() const {
  return static_cast<PieceIndex>((size + piece_bytes - 1) / piece_bytes);
}

std::size_t FileId::bytes_of(PieceIndex index) const {
  const std::uint64_t rest = size - std::uint64_t{index} * piece_bytes;
  return rest < piece_bytes ? static_cast<std::uint32_t>(rest) : piece_bytes;
}

std::string topic_of(const FilePart& part) {
  Bytes topic;
  wire::Writer out(topic);
  out.fixed(part.index ? PartKind::piece : PartKind::description);
  out.bytes(part.file.hash);
  out.varint(part.file.size);
  if (part.index) out.varint(*part.index);
  return std::string(as_text(topic));
}

std::optional<FilePart> read_part(std::string_view topic) {
  wire::Reader in(as_bytes(topic));
  FilePart part;
  const auto kind = in.fixed<PartKind>();
  in.require(kind == PartKind::description || kind == PartKind::piece);
  std::ranges::copy(in.bytes(part.file.hash.size()), part.file.hash.begin());
  part.file.size = in.varint(max_file_bytes);
  if (kind == PartKind::piece) {
    const PieceIndex index = in.varint(part.file.piece_count());
    in.require(index < part.file.piece_count());
    part.index = index;
  }
  return in.ok() && in.empty() ? std::optional(part) : std::nullopt;
}

std::string data_of(const FileDescription& description) {
  Bytes data;
  wire::Writer out(data);
  out.text(description.name);
  out.text(description.topic);
  return std::string(as_text(data));
}

// A later version may add to its end.
std::optional<FileDescription> read_description(ByteView data) {
  wire::Reader in(data);
  FileDescription description;
  description.name = in.text(max_file_name_bytes);
  description.topic = in.text(max_topic_bytes);
  return in.ok() ? std::optional(description) : std::nullopt;
}

std::string to_hex(const FileHash& hash) {
  std::array<char, 2 * sizeof(FileHash) + 1> text{};
  return sodium_bin2hex(text.data(), text.size(), hash.data(), hash.size());
}

std::optional<FileHash> hash_from_hex(std::string_view text) {
  FileHash hash{};
  const bool is_valid =
      text.size() == 2 * hash.size() && sodium_hex2bin(hash.data(), hash.size(), text.data(),
                                                       text.size(), nullptr, nullptr, nullptr) == 0;
  return is_valid ? std::optional(hash) : std::nullopt;
}

}  // namespace rldp::daemon
