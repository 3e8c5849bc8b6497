#include "cli/decode/capture_file.hpp"

#include <fmt/format.h>
#include <pcap/pcap.h>

#include <algorithm>
#include <stdexcept>

#include "protocol/base/limits.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp::cli {
namespace {

using Station = std::array<std::uint8_t, 6>;

void read_station(wire::Reader& in, Station& station) {
  std::ranges::copy(in.bytes(station.size()), station.begin());
}

std::uint32_t read_little_endian(wire::Reader& in, std::size_t width) {
  std::uint32_t value = 0;
  for (std::size_t i = 0; i < width; ++i) value |= in.fixed<std::uint32_t>(1) << 8 * i;
  return value;
}

/// Returns whether the frame ends with its checksum.
bool read_radiotap(wire::Reader& in) {
  constexpr std::size_t fixed_bytes = 4;
  constexpr std::uint32_t has_time = 1;
  constexpr std::uint32_t has_flags = 2;
  constexpr unsigned ends_with_checksum = 0x10;
  in.bytes(2);
  const std::size_t length = read_little_endian(in, 2);
  in.require(length >= fixed_bytes);
  wire::Reader fields(in.bytes(length - fixed_bytes));
  const std::uint32_t present = read_little_endian(fields, 4);
  std::size_t at = fixed_bytes + 4;
  for (std::uint32_t word = present; word >> 31 != 0; at += 4) word = read_little_endian(fields, 4);
  // The time has 8 bytes, and is aligned to as many.
  if ((present & has_time) != 0) fields.bytes(at % 8 + 8);
  return (present & has_flags) != 0 && (fields.fixed<unsigned>(1) & ends_with_checksum) != 0;
}

/// These return the EtherType.
std::uint16_t read_802_11(wire::Reader& in, Station& station) {
  constexpr std::uint64_t snap_header = 0xAAAA03000000;
  const auto kind = in.fixed<unsigned>(1);
  const auto flags = in.fixed<unsigned>(1);
  const bool is_data = (kind & 0x0C) == 0x08;
  const bool has_qos = (kind & 0x80) != 0;
  in.require(is_data);
  in.bytes(8);
  read_station(in, station);
  in.bytes((flags & 3) == 3 ? 14 : 8);
  if (has_qos) in.bytes((flags & 0x80) != 0 ? 6 : 2);
  // A mesh header stands before the SNAP header, with up to two more addresses.
  if (const auto first = wire::Reader(in).fixed<std::size_t>(1); first != 0xAA)
    in.bytes(6 + 6 * (first & 3));
  in.require(in.fixed<std::uint64_t>(6) == snap_header);
  return in.fixed<std::uint16_t>();
}

std::uint16_t read_link_header(int link_type, wire::Reader& in, Station& station) {
  constexpr std::uint16_t vlan_tag = 0x8100;
  if (link_type == DLT_IEEE802_11 || link_type == DLT_IEEE802_11_RADIO)
    return read_802_11(in, station);
  if (link_type == DLT_LINUX_SLL2) {
    const auto type = in.fixed<std::uint16_t>();
    in.bytes(10);
    read_station(in, station);
    in.bytes(2);
    return type;
  }
  in.bytes(6);
  read_station(in, station);
  if (link_type == DLT_LINUX_SLL) in.bytes(2);
  const auto type = in.fixed<std::uint16_t>();
  return type == vlan_tag ? static_cast<std::uint16_t>(in.fixed<std::uint32_t>()) : type;
}

}  // namespace

CaptureFile::CaptureFile(const std::string& path) : handle_(nullptr, pcap_close) {
  std::array<char, PCAP_ERRBUF_SIZE> error{};
  handle_.reset(pcap_open_offline(path.c_str(), error.data()));
  if (!handle_) {
    const bool is_short = std::string_view(error.data()).starts_with("truncated");
    throw std::runtime_error(fmt::format(
        "{} {} ({}); give a file from `tcpdump -w` or `rldp-lab --pcap`", path,
        is_short ? "is cut short before its first frame" : "cannot be read", error.data()));
  }
  constexpr std::array known{DLT_EN10MB, DLT_LINUX_SLL, DLT_LINUX_SLL2, DLT_IEEE802_11,
                             DLT_IEEE802_11_RADIO};
  const int link_type = pcap_datalink(handle_.get());
  if (std::ranges::find(known, link_type) == known.end()) {
    throw std::runtime_error(
        fmt::format("{} holds frames of the kind {}; capture on the interface that rldpd uses",
                    path, pcap_datalink_val_to_description_or_dlt(link_type)));
  }
}

std::optional<CapturedFrame> CaptureFile::next() {
  constexpr std::size_t checksum_bytes = 4;
  const int link_type = pcap_datalink(handle_.get());
  pcap_pkthdr* header = nullptr;
  const std::uint8_t* data = nullptr;
  for (;;) {
    const int status = pcap_next_ex(handle_.get(), &header, &data);
    if (status == PCAP_ERROR) damage_ = pcap_geterr(handle_.get());
    if (status != 1) return std::nullopt;
    CapturedFrame frame{.number = ++frames_read_,
                        .time_s = static_cast<double>(header->ts.tv_sec) +
                                  static_cast<double>(header->ts.tv_usec) / 1e6,
                        .is_cut = header->caplen < header->len};
    wire::Reader in({data, header->caplen});
    const bool has_checksum = link_type == DLT_IEEE802_11_RADIO && read_radiotap(in);
    if (read_link_header(link_type, in, frame.station) != ether_type) continue;
    frame.bytes = in.rest();
    if (has_checksum && frame.bytes.size() >= checksum_bytes)
      frame.bytes = frame.bytes.first(frame.bytes.size() - checksum_bytes);
    return frame;
  }
}

}  // namespace rldp::cli
