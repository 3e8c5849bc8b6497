#include "emulation/system/files.hpp"

#include <iconv.h>
#include <unistd.h>
#include <zlib.h>
#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>

namespace rldp::lab {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view gzip_mark = "\x1f\x8b";

std::string too_large(std::size_t limit) {
  return "it holds more than " + std::to_string(limit >> 20) + " MiB; cut it to the part you need";
}

std::string gunzip(std::string packed, std::size_t limit) {
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  stream.next_in = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  std::string text;
  std::array<char, 1 << 16> block{};
  int status = Z_OK;
  while (status == Z_OK && text.size() <= limit) {
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    status = inflate(&stream, Z_NO_FLUSH);
    text.append(block.data(), block.size() - stream.avail_out);
    // Files that were joined with cat hold one member after another.
    if (status == Z_STREAM_END && stream.avail_in > 0) status = inflateReset(&stream);
  }
  inflateEnd(&stream);
  if (text.size() > limit) throw TextError(0, too_large(limit));
  if (status != Z_STREAM_END) throw TextError(0, "its gzip data is damaged or cut short");
  return text;
}

/// Every format here starts with ASCII, so the zeros give away a wide encoding that has no mark.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\xfe\xff") || bytes[0] == 0) return "UTF-16BE";
  if (bytes.starts_with("\xff\xfe") || bytes[1] == 0) return "UTF-16LE";
  return nullptr;
}

std::size_t line_at_end(std::string_view text) {
  return 1 + static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n'));
}

std::string to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw TextError(0, std::string("this system cannot read ") + encoding + "; save it as UTF-8");
  }
  std::string text(bytes.size() * 2, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  if (in_left > 0) {
    throw TextError(line_at_end(text), std::string("this is not valid ") + encoding + " text");
  }
  return text;
}

}  // namespace

std::string decode_text(std::string bytes, std::size_t limit) {
  if (bytes.starts_with(gzip_mark)) bytes = gunzip(std::move(bytes), limit);
  if (const char* encoding = wide_encoding(bytes)) bytes = to_utf8(std::move(bytes), encoding);
  std::string_view rest = bytes;
  while (rest.starts_with("\xef\xbb\xbf")) rest.remove_prefix(3);
  if (rest.ends_with('\x1a')) rest.remove_suffix(1);  // The end-of-file mark of DOS tools.
  std::string text;
  text.reserve(rest.size());
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (rest[i] == '\0') throw TextError(line_at_end(text), "this is binary data, not text");
    if (rest[i] != '\r') {
      text += rest[i];
    } else if (!rest.substr(i).starts_with("\r\n") && !rest.substr(i).starts_with("\r\r\n")) {
      text += '\n';
    }
  }
  return text;
}

std::string read_bytes(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  std::array<char, 1 << 16> block{};
  while (file && bytes.size() <= max_file_bytes) {
    file.read(block.data(), block.size());
    bytes.append(block.data(), static_cast<std::size_t>(file.gcount()));
  }
  if (bytes.size() > max_file_bytes) throw TextError(0, too_large(max_file_bytes)).in_file(path);
  if (!file.eof()) throw TextError(0, std::strerror(errno)).in_file(path);
  return bytes;
}

void write_file(const std::filesystem::path& path, std::string_view content) {
  const std::string draft = path.string() + "." + std::to_string(gettid()) + ".part";
  std::ofstream file(draft, std::ios::binary);
  file << content;
  file.close();
  if (file && std::rename(draft.c_str(), path.c_str()) == 0) return;
  const std::string cause = std::strerror(errno);
  std::remove(draft.c_str());
  throw std::runtime_error("cannot write " + path.string() + ": " + cause);
}

void make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw std::runtime_error("cannot make " + folder.string() + ": " + error.message());
  if (access(folder.c_str(), W_OK) == 0) return;
  const std::string cause = std::strerror(errno);
  throw std::runtime_error("cannot write to " + folder.string() + ": " + cause);
}

}  // namespace rldp::lab
